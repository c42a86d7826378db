// Large objects that are used again, since fresh pages cost more than most work on them.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

namespace cidc {

// It must outlive what it hands out. For any thread.
template <typename T>
class ObjectPool {
 public:
  // The object is as its last user left it, after its release().
  std::shared_ptr<T> take() {
    const std::lock_guard lock(mutex_);
    if (free_.empty()) {
      free_.reserve(all_.size() + 1);
      free_.push_back(all_.emplace_back(std::make_unique<T>()).get());
    }
    T* item = free_.back();
    free_.pop_back();
    return {item, [this](T* returned) {
              returned->release();
              const std::lock_guard again(mutex_);
              free_.push_back(returned);
            }};
  }

 private:
  std::recursive_mutex mutex_;  // a shared_ptr that cannot be made returns its item at once
  std::vector<std::unique_ptr<T>> all_;
  std::vector<T*> free_;
};

}  // namespace cidc
