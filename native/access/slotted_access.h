// Channel access as in the paper. All vehicles share one grid of mini-slots, and a frame is sensed
// from its start. A transmission is its frame and the gap that goes with it, in whole mini-slots.
#pragma once

#include <algorithm>
#include <array>

#include "access/channel_access.h"
#include "core/round.h"

namespace cidc {

class SlottedAccess final : public CarrierListener {
 public:
  static constexpr Ns kStepNs = kMiniSlotNs;
  static constexpr bool kSensesFrames = true;

  struct Carrier {
    bool isBusy;  // at the next mini-slot boundary, which is when the MAC can first act
    MiniSlot busyUntil;

    void extendTo(Ns timeNs) { busyUntil = std::max(busyUntil, miniSlotsIn(timeNs)); }
  };

  // The counter is not stepped. It is kept as the mini-slot in which it reaches zero if the
  // channel stays as it is.
  struct Backoff {
    MiniSlot due = 0;
    MiniSlot busyUntil = 0;
  };

  // Given `rules`, all groups follow those.
  SlottedAccess(const Round& round, std::span<const std::uint8_t> /*groups*/,
                const Access* rules = nullptr)
      : rules_{round.groups.front().access, round.groups.back().access} {
    if (rules != nullptr) rules_.fill(*rules);
  }

  [[nodiscard]] FrameTiming timing(Shape shape) const {
    const Airtime airtime(shape.txNs, rules_[shape.group].gaps);
    return {airtime.gapNs, airtime.hold * kMiniSlotNs, airtime.lagNs};
  }

  [[nodiscard]] Ns longestHoldNs(Ns txNs) const {
    static_assert(FleetSpec::kMostGroups == 2);
    return kMiniSlotNs *
           std::max(Airtime(txNs, rules_[0].gaps).hold, Airtime(txNs, rules_[1].gaps).hold);
  }

  // Each vehicle keeps its own gap to a frame, whoever sent it.
  template <typename Frames>
  [[nodiscard]] Carrier listen(Contender who, Ns now, Frames forEachSensed) const {
    const Gaps gaps = rules_[who.group].gaps;
    const Ns gapsNs = gaps.beforeNs + gaps.afterNs;
    bool isBusy = rules_[who.group].gapIsBusy;
    MiniSlot busyUntil = -kNever;
    forEachSensed(miniSlotOf(now) * kMiniSlotNs - gapsNs, [&](Ns endNs, const auto& frame) {
      const MiniSlot end = miniSlotsIn(endNs + gapsNs);
      busyUntil = std::max(busyUntil, end);
      isBusy = isBusy ||
               (frame.startNs + gaps.beforeNs <= now && now < end * kMiniSlotNs - gaps.afterNs);
      return !isBusy;
    });
    return {isBusy && miniSlotOf(now) + 1 < busyUntil, busyUntil};
  }

  // Equations (1c) and (1d): each new slot takes one off the counter, and at zero the vehicle
  // sends. The first begins at the next boundary at which the channel is free.
  static Backoff request(Contender /*who*/, Ns now, Carrier carrier, std::uint32_t counter) {
    return {std::max(miniSlotOf(now) + 1, carrier.busyUntil) + counter - 1, carrier.busyUntil};
  }

  // A busy period is one slot, or under DCF none. Its other mini-slots put the counter off, as far
  // as the channel was not busy in them already.
  [[nodiscard]] auto deferral(MiniSlot start, Ns txNs) const {
    const auto periodFor = [&](const Access& rules) -> BusyPeriod {
      return {start + (rules.busyPeriodCounts ? 1 : 0), start + Airtime(txNs, rules.gaps).hold};
    };
    return [first = periodFor(rules_[0]), second = periodFor(rules_[1])](Backoff& backoff,
                                                                         std::size_t group) {
      const BusyPeriod busy = group == 0 ? first : second;
      const MiniSlot end = std::max(busy.end, backoff.busyUntil);
      backoff = {backoff.due + end - std::max(busy.from, backoff.busyUntil), end};
    };
  }

  static bool grant(Contender /*who*/, const Backoff& backoff, MiniSlot now) {
    return backoff.due == now;
  }

  static void hold(Vehicle /*vehicle*/, Ns /*untilNs*/) {}
  static void cancel(Contender /*who*/) {}

 private:
  struct BusyPeriod {
    MiniSlot from;  // its first mini-slot that is not a count
    MiniSlot end;
  };

  std::array<Access, FleetSpec::kMostGroups> rules_;
};

static_assert(ChannelAccess<SlottedAccess>);

}  // namespace cidc
