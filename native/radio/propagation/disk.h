// The unit disk: all frames from within the range arrive at one power, and no others do.
#pragma once

#include "radio/propagation/propagation.h"

namespace cidc {

class Disk final : public Propagation {
 public:
  static constexpr float kPowerMw = 1;

  explicit Disk(const Round& round)
      : Propagation(round),
        rangeMm_(static_cast<float>(round.scenario.rangeMm)),
        sensingMm_(static_cast<float>(round.scenario.radio.sensingMm)) {}

  void propagate(const Signal& /*signal*/, Link& link) const override {
    link.powerMw = link.distanceMm <= rangeMm_ ? kPowerMw : 0;
    link.isSensed = link.isBusy = link.distanceMm <= sensingMm_;
  }

 private:
  float rangeMm_;
  float sensingMm_;
};

}  // namespace cidc
