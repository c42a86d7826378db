// The sidelink frames of the recent slots. What a vehicle measured in them is worked out only when
// it selects. To keep its S-RSSI instead would take 20 kB or more for each vehicle.
#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

// One slot's frames, sorted, and so in the order of x. Each field has an array of its own.
struct SlotFrames {
  // The powers of so many are computed at once, so the arrays are padded.
  static constexpr std::size_t kBatch = 8;

  Slot slot = -1;
  std::int64_t tick = 0;
  std::size_t size = 0;
  std::vector<std::int32_t> xMm;
  std::vector<std::int32_t> yMm;
  std::vector<std::uint64_t> keys;
  std::vector<Vehicle> senders;
  std::vector<Allocation> allocations;

  void resize(std::size_t count) {
    size = count;
    const auto fit = [&](auto&... arrays) {
      ((arrays.reserve(count + kBatch), arrays.resize(count + kBatch)), ...);
    };
    fit(xMm, yMm, keys, senders, allocations);
  }

  void set(std::size_t i, const SlotFrame& frame) {
    xMm[i] = frame.signal.from.xMm;
    yMm[i] = frame.signal.from.yMm;
    keys[i] = frame.signal.key;
    senders[i] = frame.signal.sender;
    allocations[i] = frame.allocation;
  }

  // Calls `visit(first, end)` for ranges in ascending order, which hold at least the frames within
  // this distance of a place.
  template <typename Visit>
  void forEachNear(Point place, std::int64_t radiusMm, std::int64_t ringMm, Visit visit) const {
    const std::int64_t fromMm = place.xMm - radiusMm;
    const std::int64_t toMm = place.xMm + radiusMm;
    if (ringMm != 0 && 2 * radiusMm >= ringMm) return visit(std::size_t{0}, size);
    if (ringMm != 0 && toMm >= ringMm) visit(std::size_t{0}, countBelow(toMm - ringMm + 1));
    visit(countBelow(fromMm), countBelow(toMm + 1));
    if (ringMm != 0 && fromMm <= 0) visit(countBelow(fromMm + ringMm), size);
  }

  // Of the frames about this one.
  void prefetch(std::size_t index) const {
    if (size == 0) return;
    const std::size_t i = std::min(index, size - 1);
    cidc::prefetch(&xMm[i], kBatch);
    cidc::prefetch(&yMm[i], kBatch);
    cidc::prefetch(&keys[i], kBatch);
    cidc::prefetch(&senders[i], kBatch);
    cidc::prefetch(&allocations[i], kBatch);
  }

 private:
  // A binary search with no branch that is hard to predict. There is at least one frame.
  [[nodiscard]] std::size_t countBelow(std::int64_t limitMm) const {
    std::size_t first = 0;
    for (std::size_t left = size; left > 1; left -= left / 2)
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
        slots_(std::bit_ceil(static_cast<std::size_t>(rule.spec().sensingSlots()))),
        mask_(slots_.size() - 1) {}

  // Takes the place of the oldest. The caller sets the frames.
  SlotFrames& open(Slot slot, std::int64_t tick, std::size_t frames) {
    SlotFrames& opened = at(slot);
    opened.slot = slot;
    opened.tick = tick;
    opened.resize(frames);
    if (allocations_.size() < frames) {
      allocations_.resize(frames);
      powersMw_.resize(frames + kBatch);
    }
    return opened;
  }

  [[gnu::flatten]] const Measurement& recall(Vehicle vehicle, Slot slot,
                                             bool wantsDecoded) override {
    const SlotFrames& past = at(slot);
    if (past.slot != slot) return silence_;
    if (vehicle != located_ || past.tick != tick_) locate(vehicle, past.tick);
    std::size_t count = 0;
    bool hasSent = false;
    past.forEachNear(place_, radiusMm_, ringMm_, [&](std::size_t first, std::size_t end) {
      at(slot + kAheadSlots).prefetch(first);
      for (std::size_t i = first; i < end; i += kBatch) {
        const Sources<kBatch> from{&past.xMm[i], &past.yMm[i], &past.keys[i], &past.senders[i]};
        pathLoss_.powersAt(vehicle, place_, from, &powersMw_[count + i - first]);
      }
      for (const std::size_t i : OneByOne(end - first)) {
        hasSent |= past.senders[first + i] == vehicle;
        allocations_[count++] = past.allocations[first + i];
      }
    });
    const Incoming all{count, allocations_.data(), powersMw_.data()};
    measured_.hasSent = hasSent;
    measured_.decoded.clear();
    rule_.addUp(all, measured_);
    if (wantsDecoded && !hasSent) rule_.decodeControl(all, measured_);
    return measured_;
  }

 private:
  static constexpr std::size_t kBatch = SlotFrames::kBatch;
  static constexpr Slot kAheadSlots = 4;  // a selection recalls slots in their order

  SlotFrames& at(Slot slot) { return slots_[static_cast<std::size_t>(slot) & mask_]; }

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
  std::size_t mask_;
  Vehicle located_ = 0;            // was at `place_` during `tick_`
  std::int64_t tick_ = -1;
  Point place_;
  std::vector<Allocation> allocations_;  // of the frames that may have reached it
  std::vector<float> powersMw_;
  Measurement measured_;
  Measurement silence_;
};

}  // namespace cidc::CIDC_ISA
