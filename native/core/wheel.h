// A timing wheel: vehicles filed under the mini-slot in which to look at them next.
#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "core/memory.h"
#include "core/time.h"

namespace cidc {

class Wheel {
 public:
  Wheel(std::size_t vehicles, std::size_t leastSpan)
      : mask_(std::bit_ceil(std::max<std::size_t>(leastSpan, 64)) - 1),
        heads_(mask_ + 1, kNobody),
        occupied_((mask_ + 1) / 64),
        links_(vehicles) {}

  // Nobody is filed before this. kNever when the wheel is empty.
  [[nodiscard]] MiniSlot earliest() const { return earliest_; }

  void prefetch(Vehicle vehicle) const { cidc::prefetch(&links_[vehicle]); }

  // `now` is no later than `due` or any other entry. A vehicle due after a whole turn of the wheel
  // comes up early, and the caller files it again.
  void add(Vehicle vehicle, MiniSlot due, MiniSlot now) {
    const MiniSlot at = std::min(due, now + static_cast<MiniSlot>(mask_));
    const std::size_t bucket = static_cast<std::size_t>(at) & mask_;
    links_[vehicle] = {heads_[bucket], static_cast<std::uint32_t>(bucket)};
    heads_[bucket] = vehicle;
    occupied_[bucket / 64] |= std::uint64_t{1} << (bucket % 64);
    earliest_ = std::min(earliest_, at);
    ++size_;
  }

  // Its bucket stays marked, and comes up empty.
  void remove(Vehicle vehicle) {
    Vehicle* link = &heads_[links_[vehicle].bucket];
    while (*link != vehicle) link = &links_[*link].next;
    *link = links_[vehicle].next;
    --size_;
    ++vacated_;
  }

  // Takes out everyone filed under earliest(). `visit` may file them again, for later.
  template <typename Visit>
  void popEarliest(Visit visit) {
    const MiniSlot now = earliest_;
    const std::size_t bucket = static_cast<std::size_t>(now) & mask_;
    Vehicle vehicle = heads_[bucket];
    heads_[bucket] = kNobody;
    occupied_[bucket / 64] &= ~(std::uint64_t{1} << (bucket % 64));
    while (vehicle != kNobody) {
      const Vehicle next = links_[vehicle].next;
      --size_;
      visit(vehicle);
      vehicle = next;
    }
    earliest_ = size_ == 0 ? clear() : nextOccupied(now, bucket);
  }

 private:
  static constexpr Vehicle kNobody = ~Vehicle{0};

  struct Link {
    Vehicle next;
    std::uint32_t bucket;
  };

  MiniSlot clear() {
    if (vacated_ != 0) std::fill(occupied_.begin(), occupied_.end(), 0);
    vacated_ = 0;
    return kNever;
  }

  [[nodiscard]] MiniSlot nextOccupied(MiniSlot now, std::size_t bucket) const {
    std::size_t word = bucket / 64;
    std::uint64_t bits = occupied_[word] >> (bucket % 64);
    MiniSlot from = now;
    MiniSlot wordEnd = now + static_cast<MiniSlot>(64 - bucket % 64);
    while (bits == 0) {
      word = (word + 1) & (mask_ / 64);
      bits = occupied_[word];
      from = wordEnd;
      wordEnd += 64;
    }
    return from + std::countr_zero(bits);
  }

  std::size_t mask_;
  std::vector<Vehicle> heads_;
  std::vector<std::uint64_t> occupied_;
  Bulk<Link> links_;
  MiniSlot earliest_ = kNever;
  std::size_t size_ = 0;
  std::size_t vacated_ = 0;
};

}  // namespace cidc
