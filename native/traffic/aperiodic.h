// The first aperiodic model of 3GPP TR 37.885. At 10 Hz a gap is 50 ms, plus an exponential with a
// mean of 50 ms.
#pragma once

#include <cmath>

#include "traffic/sizes.h"
#include "traffic/traffic.h"

namespace cidc {

class Aperiodic final : public Traffic {
 public:
  explicit Aperiodic(const Setting& setting)
      : halfCycleNs_(static_cast<double>(setting.cycleNs) / 2),
        random_(setting.seed),
        sizes_(setting, random_) {}

  // Where another part sets the turns, all that fell due since the last make one message.
  bool isDue(const VehicleView& view, Ns /*leastGapNs*/) override {
    if (dueNs_ < 0) dueNs_ = view.nowNs;
    if (view.nowNs < dueNs_) return false;
    while (dueNs_ <= view.nowNs)
      dueNs_ += std::llround(halfCycleNs_ * (1 - std::log1p(-random_.uniform())));
    return true;
  }

  int generate(const VehicleView& view) override { return sizes_.next(view.nowNs); }
  Ns nextTurn(Ns /*nowNs*/, Ns /*byOffsetNs*/) override { return dueNs_; }

 private:
  double halfCycleNs_;
  RandomSequence random_;
  Sizes sizes_;
  Ns dueNs_ = -1;
};

inline const bool kAperiodicAdded = Traffics::add({
    .name = "aperiodic",
    .help = "3GPP's model: half a cycle, plus an exponential with that mean",
    .parameters = {},
    .defaults = kIrregularDefaults,
    .make = makePart<Traffic, Aperiodic>,
});

}  // namespace cidc
