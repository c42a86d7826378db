// When frames end, and how long a vehicle finds the channel busy. Unless `kVaries`, all frames last
// K mini-slots, and so end in the order in which they start.
#pragma once

#include "loops/road/counters.h"

namespace cidc::CIDC_ISA {

struct ChannelView {
  MiniSlot busyUntil;
  bool findsBusy;  // an arrival, at the next mini-slot boundary
};

template <bool kVaries>
class Timetable {
 public:
  Timetable(const Round& round, Medium& medium)
      : medium_(medium),
        usual_(round.timing),
        accesses_{round.groups.front().access, round.groups.back().access} {}

  // Of a frame, for a vehicle of this group.
  [[nodiscard]] decltype(auto) airtime([[maybe_unused]] const Frame& frame,
                                       [[maybe_unused]] std::size_t group) const {
    if constexpr (kVaries) {
      return Airtime(frame.shape.txNs, accesses_[group].gaps);
    } else {
      return (usual_);
    }
  }

  [[nodiscard]] Counters::Busy busy(const Frame& frame, std::size_t group) const {
    return {frame.start + (accesses_[kVaries ? group : 0].busyPeriodCounts ? 1 : 0),
            frame.start + airtime(frame, group).hold};
  }

  ChannelView view(Node node, std::size_t group, Ns now) {
    const Access& access = accesses_[group];
    const Ns gapsNs = access.gaps.beforeNs + access.gaps.afterNs;
    MiniSlot busyUntil = -kNever;
    bool isBusy = access.gapIsBusy;
    medium_.forEachMark(node / 64, miniSlotOf(now) * kMiniSlotNs - gapsNs,
                        [&](const Mark& mark, Ns endNs) {
                          if ((mark.sensed & bitOf(node)) == 0) return true;
                          busyUntil = std::max(busyUntil, miniSlotsIn(endNs + gapsNs));
                          if (isBusy) return false;
                          const Frame& frame = medium_.frameOf(mark);
                          isBusy = airtime(frame, group).isOnAir(frame.start, now);
                          return !isBusy;
                        });
    return {busyUntil, isBusy && miniSlotOf(now) + 1 < busyUntil};
  }

  // Frames that end together do so in the plain loop's order, since protocols can tell.
  void begin([[maybe_unused]] const Frame& frame) {
    if constexpr (kVaries) {
      endings_.push_back(
          {busy(frame, frame.shape.group).end, frame.start, frame.packet.vehicle, frame.number});
      for (auto at = endings_.end() - 1; at != endings_.begin() && *at < *(at - 1); --at)
        std::iter_swap(at, at - 1);
    }
  }

  // A frame stays in the air until it holds the channel for no group.
  template <typename End>
  void endUpTo(MiniSlot limit, End end) {
    for (; kVaries && !endings_.empty() && endings_.front().end <= limit; endings_.pop_front())
      end(medium_.frame(endings_.front().number));
    const auto isOver = [&](const Frame& frame) {
      return std::max(busy(frame, 0).end, busy(frame, 1).end) <= limit;
    };
    for (; medium_.size() > 0 && isOver(medium_.oldest()); medium_.removeOldest()) {
      if (!kVaries) end(medium_.oldest());
    }
  }

 private:
  struct Ending {
    MiniSlot end;
    MiniSlot start;
    Vehicle sender;
    std::uint32_t number;

    bool operator<(const Ending& other) const {
      return end != other.end       ? end < other.end
             : start != other.start ? start < other.start
                                    : sender < other.sender;
    }
  };

  Medium& medium_;
  Airtime usual_;
  std::array<Access, FleetSpec::kMostGroups> accesses_;
  std::deque<Ending> endings_;  // sorted
};

}  // namespace cidc::CIDC_ISA
