// A timing wheel: vehicles filed under the mini-slot in which to look at them next.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "core/memory.h"
#include "core/time.h"

namespace cidc {

class TimingWheel {
 public:
  // A list can be followed no faster than memory answers. So an `interleaved` wheel, for more
  // vehicles than the cache holds, keeps several for each mini-slot, and follows them in turns.
  TimingWheel(std::size_t vehicles, std::size_t leastSpan, bool interleaved = false)
      : mask_(std::bit_ceil(std::max<std::size_t>(leastSpan, 64)) - 1),
        lists_(interleaved ? kLists : 1),
        heads_((mask_ + 1) * lists_, kNobody),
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
    const std::size_t list = bucket * lists_ + (vehicle & (lists_ - 1));
    links_[vehicle] = {heads_[list], static_cast<std::uint32_t>(list)};
    heads_[list] = vehicle;
    occupied_[bucket / 64] |= std::uint64_t{1} << (bucket % 64);
    earliest_ = std::min(earliest_, at);
    ++size_;
  }

  // Its bucket stays marked, and comes up empty.
  void remove(Vehicle vehicle) {
    Vehicle* link = &heads_[links_[vehicle].list];
    while (*link != vehicle) link = &links_[*link].next;
    *link = links_[vehicle].next;
    --size_;
    ++vacated_;
  }

  // Takes out everyone filed under earliest(). `visit` may file them again, for later.
  // An interleaved wheel calls `notice` for each some time before.
  template <typename Visit, typename Notice = void (*)(Vehicle)>
  void popEarliest(
      Visit visit, Notice notice = [](Vehicle) {}) {
    const MiniSlot now = earliest_;
    const std::size_t bucket = static_cast<std::size_t>(now) & mask_;
    occupied_[bucket / 64] &= ~(std::uint64_t{1} << (bucket % 64));
    const auto pop = [&](Vehicle& head) {
      const Vehicle vehicle = std::exchange(head, links_[head].next);
      --size_;
      visit(vehicle);
    };
    if (lists_ == 1) [[likely]] {
      for (Vehicle head = std::exchange(heads_[bucket], kNobody); head != kNobody;) pop(head);
    } else {
      popInterleaved(std::span(heads_).subspan(bucket * kLists, kLists), pop, notice);
    }
    earliest_ = size_ == 0 ? clear() : nextOccupied(now, bucket);
  }

 private:
  static constexpr Vehicle kNobody = ~Vehicle{0};
  static constexpr std::size_t kLists = 16;

  struct Link {
    Vehicle next;
    std::uint32_t list;
  };

  template <typename Pop, typename Notice>
  [[gnu::noinline]] static void popInterleaved(std::span<Vehicle> heads, Pop pop, Notice notice) {
    for (bool isFirst = true, hasMore = true; std::exchange(hasMore, false); isFirst = false) {
      for (Vehicle& head : heads) {
        if (head != kNobody && !isFirst) pop(head);
        if (head != kNobody) notice(head);
        hasMore |= head != kNobody;
      }
    }
  }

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
  std::size_t lists_;
  std::vector<Vehicle> heads_;
  std::vector<std::uint64_t> occupied_;
  AlignedVector<Link> links_;
  MiniSlot earliest_ = kNever;
  std::size_t size_ = 0;
  std::size_t vacated_ = 0;
};

}  // namespace cidc
