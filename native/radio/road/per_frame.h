// An item for each frame in the medium. Items are used again, with the memory that they hold.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace cidc {

template <typename T>
class PerFrame {
 public:
  // For the next frame, as an earlier one left it. `oldest` is the first that is still needed.
  // Other items may move.
  T& add(std::uint32_t oldest) {
    if (next_ - oldest > mask_) [[unlikely]]
      grow(oldest);
    return (*this)[next_++];
  }

  T& operator[](std::uint32_t number) { return items_[number & mask_]; }

 private:
  [[gnu::noinline]] void grow(std::uint32_t oldest) {
    std::vector<T> old = std::exchange(items_, std::vector<T>(2 * items_.size()));
    const std::uint32_t oldMask = std::exchange(mask_, 2 * mask_ + 1);
    for (std::uint32_t number = oldest; number != next_; ++number)
      (*this)[number] = std::move(old[number & oldMask]);
  }

  std::vector<T> items_ = std::vector<T>(1);  // a ring
  std::uint32_t mask_ = 0;
  std::uint32_t next_ = 0;
};

}  // namespace cidc
