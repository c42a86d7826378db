// Where the vehicles are, and who is in range of whom. It is the same in every round and for every
// MAC, so they all share it.
#pragma once

#include <algorithm>
#include <bit>
#include <memory>
#include <span>

#include "core/memory.h"
#include "core/scenario.h"
#include "loops/road/seats.h"

namespace cidc {

// Who sits where for an epoch of several ticks. The windows are wide enough for all movement in it.
// It also covers the tick before, so frames in flight and live pairs fit the new windows.
struct SeatPlan {
  Seat size = 0;
  std::size_t words = 0;         // of a SeatSet. The last has no seats, and pads the windows.
  std::size_t span = 0;          // of a row
  std::size_t longest = 0;       // window, without the padding
  std::vector<Vehicle> vehicle;  // by seat, in whole words
  std::vector<std::uint32_t> windowAt;  // by seat
  std::vector<std::uint32_t>
      windows;  // each in ascending order, after its length without the padding
  // By word. A window has a word only if that is near the word of the window's owner.
  std::vector<std::vector<std::uint32_t>> nearWords;

  // Between the last plan and this one. kNoSeat for those who have left or are new.
  std::vector<Seat> newSeat;
  std::vector<Seat> oldSeat;

  [[nodiscard]] const std::uint32_t* window(Seat seat) const { return &windows[windowAt[seat]]; }

  static std::uint32_t lengthOf(const std::uint32_t* window) { return window[-1]; }

  // `span` if the window lacks the seat.
  [[nodiscard]] std::size_t laneOf(const std::uint32_t* window, Seat seat) const {
    const std::uint32_t* found = std::lower_bound(window, window + span, seat / 64);
    return found != window + span && *found == seat / 64 ? static_cast<std::size_t>(found - window)
                                                         : span;
  }
};

// A seat during one tick. It lies before the seat's rows, so that one fetch brings all.
struct Spot {
  std::uint32_t windowAt;
  std::uint16_t lane;  // of the seat itself
  std::uint8_t stretch;
  bool isInZone;
};

// All seats during one tick.
struct Snapshot {
  Bulk<std::int32_t> xMm;
  Bulk<std::int32_t> yMm;
  SeatSet present;
  SeatSet inZone;
  std::span<const Vehicle> entering;
  std::span<const Vehicle> leaving;
  // By seat: its Spot, the others in range, and those who may sense it, if they differ.
  Bulk<Word> rows;
  std::size_t stride = 0;
  std::size_t audibleAt = 0;

  [[nodiscard]] Point place(Seat seat) const { return {xMm[seat], yMm[seat]}; }
  [[nodiscard]] Spot spot(Seat seat) const { return std::bit_cast<Spot>(rows[seat * stride]); }
  [[nodiscard]] const Word* near(Seat seat) const { return &rows[seat * stride + 1]; }
  [[nodiscard]] const Word* audible(Seat seat) const { return &rows[seat * stride + audibleAt]; }
  void prefetch(Seat seat) const { cidc::prefetch(&rows[seat * stride], stride); }
};

// The distance bins of 64 seats are kept as the bits of their numbers, a word for each.
constexpr std::size_t planesFor(std::size_t bins) { return bins <= 16 ? 4 : 8; }

struct alignas(64) BinCounts : std::array<std::uint64_t, 256> {};

// Some ticks of an epoch, and the tick before them.
struct Slice {
  std::shared_ptr<const SeatPlan> plan;
  std::int64_t firstTick = 0;
  std::int64_t endTick = 0;
  bool isLast = false;
  std::vector<Snapshot> snapshots;
  Bulk<Word> planes;  // [seat][tick][lane][plane]
  std::size_t planesPerRow = 0;
  Bulk<std::uint32_t> nearByBin;  // [seat][bin], summed over the ticks but the first

  [[nodiscard]] const Snapshot& during(std::int64_t tick) const {
    return snapshots[static_cast<std::size_t>(tick - firstTick)];
  }

  [[nodiscard]] std::size_t indexOf(Seat seat, std::int64_t tick) const {
    return static_cast<std::size_t>(seat * (endTick - firstTick) + tick - firstTick);
  }
  [[nodiscard]] const Word* planesOf(Seat seat, std::int64_t tick) const {
    return &planes[indexOf(seat, tick) * planesPerRow];
  }
  void prefetchPlanes(Seat seat, std::int64_t tick) const {
    prefetch(planesOf(seat, tick), planesPerRow);
  }

  void release() { plan.reset(); }
};

}  // namespace cidc
