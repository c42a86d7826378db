// About how many vehicles have been heard of late, by linear counting: each address sets one bit,
// and the share of bits still clear gives the number.
#pragma once

#include <algorithm>
#include <bitset>
#include <cmath>

#include "core/random.h"
#include "core/time.h"

namespace cidc {

class NeighbourCount {
 public:
  void add(Vehicle sender) { recent_[mix32(sender) % kBits] = true; }

  // It counts those heard since the last call but one.
  void age() {
    earlier_ = recent_;
    recent_.reset();
  }

  [[nodiscard]] bool isZero() const { return recent_.none() && earlier_.none(); }

  [[nodiscard]] double estimate() const {
    const std::size_t clear = std::max<std::size_t>(1, kBits - (recent_ | earlier_).count());
    return kBits * std::log(static_cast<double>(kBits) / static_cast<double>(clear));
  }

 private:
  static constexpr std::size_t kBits = 2048;

  std::bitset<kBits> recent_;
  std::bitset<kBits> earlier_;
};

}  // namespace cidc
