// An item for each frame in the medium. Items are used again, with the memory that they hold.
#pragma once

#include <cstdint>
#include <deque>
#include <utility>
#include <vector>

namespace cidc {

template <typename T>
class PerFrame {
 public:
  // For the next frame, as an earlier one left it. `oldest` is the first that is still needed.
  T& add(std::uint32_t oldest) {
    for (; first_ != oldest; ++first_, items_.pop_front())
      spare_.push_back(std::move(items_.front()));
    if (spare_.empty()) return items_.emplace_back();
    items_.push_back(std::move(spare_.back()));
    spare_.pop_back();
    return items_.back();
  }

  T& operator[](std::uint32_t number) { return items_[number - first_]; }

 private:
  std::deque<T> items_;
  std::uint32_t first_ = 0;
  std::vector<T> spare_;
};

}  // namespace cidc
