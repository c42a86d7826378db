// The sidelink frames of the recent slots. What a vehicle measured in them is worked out only when
// it selects. To keep its S-RSSI instead would take 20 kB or more for each vehicle.
#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

// One slot's frames, sorted, and so in the order of x.
struct SlotFrames {
  Slot slot = -1;
  std::int64_t tick = 0;
  std::vector<SlotFrame> frames;
  std::vector<std::int32_t> xMm;  // of each

  // Calls `visit(index)` in ascending order, at least for those within this distance of a place.
  template <typename Visit>
  void forEachNear(Point place, std::int64_t radiusMm, std::int64_t ringMm, Visit visit) const {
    const auto between = [&](std::int64_t fromMm, std::int64_t toMm) {
      const std::size_t end = countBelow(toMm + 1);
      for (std::size_t i = countBelow(fromMm); i < end; ++i) visit(i);
    };
    const std::int64_t fromMm = place.xMm - radiusMm;
    const std::int64_t toMm = place.xMm + radiusMm;
    if (ringMm == 0) return between(fromMm, toMm);
    if (2 * radiusMm >= ringMm) return between(-kNever, kNever);
    if (toMm >= ringMm) between(0, toMm - ringMm);
    between(fromMm, toMm);
    if (fromMm <= 0) between(fromMm + ringMm, ringMm);
  }

 private:
  // A binary search with no branch that is hard to predict. There is at least one frame.
  [[nodiscard]] std::size_t countBelow(std::int64_t limitMm) const {
    std::size_t first = 0;
    for (std::size_t left = xMm.size(); left > 1; left -= left / 2)
      first += static_cast<std::size_t>(xMm[first + left / 2 - 1] < limitMm) * (left / 2);
    return first + static_cast<std::size_t>(xMm[first] < limitMm);
  }
};

class SlotLog final : public SensingHistory {
 public:
  SlotLog(const Round& round, const PathLoss& pathLoss, const SidelinkRule& rule)
      : round_(round),
        pathLoss_(pathLoss),
        rule_(rule),
        ringMm_(round.scenario.mobility.ringMm),
        // The margin allows for the rounding of distances.
        radiusMm_(pathLoss.spec().farthestMm + 100),
        slots_(static_cast<std::size_t>(rule.spec().sensingSlots())) {}

  // Takes the place of the oldest. The caller adds the frames.
  SlotFrames& open(Slot slot, std::int64_t tick) {
    SlotFrames& opened = at(slot);
    opened.slot = slot;
    opened.tick = tick;
    opened.frames.clear();
    opened.xMm.clear();
    return opened;
  }

  [[gnu::flatten]] const Measurement& recall(Vehicle vehicle, Slot slot,
                                             bool wantsDecoded) override {
    const SlotFrames& past = at(slot);
    if (past.slot != slot) return silence_;
    if (vehicle != located_ || past.tick != tick_) locate(vehicle, past.tick);
    if (incoming_.size() < past.frames.size()) incoming_.resize(past.frames.size());
    const Point place = place_;
    Incoming* next = incoming_.data();
    bool hasSent = false;
    past.forEachNear(place, radiusMm_, ringMm_, [&](std::size_t i) {
      const SlotFrame& frame = past.frames[i];
      hasSent |= frame.signal.sender == vehicle;
      *next++ = {frame.allocation, pathLoss_.powerMw(frame.signal, vehicle, place)};
    });
    const std::span<const Incoming> all(incoming_.data(), next);
    measured_.hasSent = hasSent;
    measured_.powerMw = rule_.powerMw(all);
    measured_.decoded.clear();
    if (wantsDecoded && !hasSent) rule_.decodeControl(all, measured_);
    return measured_;
  }

 private:
  SlotFrames& at(Slot slot) { return slots_[static_cast<std::size_t>(slot) % slots_.size()]; }

  [[gnu::noinline]] void locate(Vehicle vehicle, std::int64_t tick) {
    located_ = vehicle;
    tick_ = tick;
    place_ = Track(round_.scenario.mobility, round_.timing, vehicle).at(tick);
  }

  const Round& round_;
  const PathLoss& pathLoss_;
  const SidelinkRule& rule_;
  std::int64_t ringMm_;
  std::int64_t radiusMm_;
  std::vector<SlotFrames> slots_;  // a ring
  Vehicle located_ = 0;            // was at `place_` during `tick_`
  std::int64_t tick_ = -1;
  Point place_;
  std::vector<Incoming> incoming_;
  Measurement measured_;
  Measurement silence_;
};

}  // namespace cidc::CIDC_ISA
