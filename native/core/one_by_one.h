#pragma once

#include <cstddef>

namespace cidc {

// 0..count for a loop that must stay scalar. GCC would make vector code of one over a few columns,
// or over look-ups, and spend more on the preparation than it saves.
class OneByOne {
 public:
  explicit OneByOne(std::size_t count) : at_(count) {}

  [[nodiscard]] static OneByOne begin() { return OneByOne(0); }
  [[nodiscard]] OneByOne end() const { return *this; }
  std::size_t operator*() const { return at_; }
  bool operator!=(OneByOne other) const { return at_ != other.at_; }
  void operator++() {
    ++at_;
#if defined(__GNUC__) && defined(__x86_64__)
    asm("" : "+r"(at_));
#endif
  }

 private:
  std::size_t at_;
};

}  // namespace cidc
