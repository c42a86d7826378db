// A cycle cut into slots that each hold one frame, and those into windows that each fill one
// report.
#pragma once

#include <algorithm>
#include <utility>

#include "protocol/part.h"

namespace cidc {

class Slots {
 public:
  // For frames that carry a report of this size.
  Slots(const Setting& setting, int reportBytes)
      : cycleNs_(setting.cycleNs),
        txNs_(setting.framing.airtimeNs(0, reportBytes)),
        slotNs_((Airtime(txNs_, setting.gaps).hold + guardOf(setting.values)) * kMiniSlotNs),
        perSlot_(1 / static_cast<double>(slotNs_)),
        count_(static_cast<int>(std::max<Ns>(1, cycleNs_ / slotNs_))),
        reportBytes_(reportBytes),
        width_(std::max(4, 4 * reportBytes)),
        windows_(static_cast<int>(ceilDiv(count_, width_))) {}

  [[nodiscard]] Ns cycleNs() const { return cycleNs_; }
  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] int reportBytes() const { return reportBytes_; }
  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] int windows() const { return windows_; }
  [[nodiscard]] Ns offsetNs(int slot) const { return slot * slotNs_; }

  // Half a nanosecond keeps the product clear of rounding.
  [[nodiscard]] int slotAt(Ns phaseNs) const {
    return static_cast<int>((static_cast<double>(phaseNs) + 0.5) * perSlot_);
  }

  // A frame starts at the first mini-slot boundary after its generation.
  [[nodiscard]] Ns frameNs(int slot) const { return offsetNs(slot) + kMiniSlotNs; }
  [[nodiscard]] Ns txNs() const { return txNs_; }

  // How many slots' frames would overlap one of this length.
  [[nodiscard]] int coveredBy(Ns txNs) const { return slotAt(txNs - 1) + 1; }

  // Visits those of the slots [first, end) whose frames would overlap one from `startNs` to `endNs`
  // in the cycle.
  template <typename Visit>
  void forEachUnder(Ns startNs, Ns endNs, int first, int end, Visit visit) const {
    int slot = std::max(first, slotAt(startNs - txNs_ - frameNs(0) + 2 * slotNs_) - 1);
    for (; slot < std::min(end, count_) && frameNs(slot) < endNs; ++slot) visit(slot);
  }

  // Visits (slot, frame) for what the vehicle has sensed in those slots after `sinceNs`.
  template <typename Visit>
  void forEachSensed(const VehicleView& view, Ns sinceNs, int first, int end, Visit visit) const {
    const Ns fromNs = frameNs(first);
    const Ns toNs = frameNs(std::min(end, count_) - 1) + txNs_;
    for (Ns cycle = view.cycle; cycle >= 0 && (cycle + 1) * cycleNs_ > sinceNs; --cycle) {
      const Ns startNs = cycle * cycleNs_;
      view.heard.forEachDuring(startNs + fromNs, startNs + toNs, sinceNs, [&](const Sensed& frame) {
        forEachUnder(frame.startNs - startNs, frame.endNs - startNs, first, end,
                     [&](int slot) { visit(slot, frame); });
      });
    }
  }

 private:
  // A counter of M takes M mini-slots, which only the first frame after a pause has free.
  static MiniSlot guardOf(const Values& values) {
    const double m = values.numberOr("m", 1);
    return static_cast<MiniSlot>(values.numberOr("guard", m > 1 ? m : 0));
  }

  Ns cycleNs_;
  Ns txNs_;
  Ns slotNs_;
  double perSlot_;
  int count_;
  int reportBytes_;
  int width_;
  int windows_;
};

inline Parameter guardParameter() {
  return {.name = "guard",
          .help = "spare mini-slots in a slot; without it, M if that is above 1",
          .min = 0,
          .max = 1000,
          .whole = true};
}

// For CIDC among vehicles in slots. The horizon ends before the frame of the slot before, which is
// no rival.
inline Defaults slottedDefaults() {
  return {{"m", 1.0}, {"estimator", "table"}, {"start", "cold"}, {"horizon-us", 300.0}};
}

}  // namespace cidc
