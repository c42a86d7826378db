// A message in each cycle, where their sizes vary or their times jitter.
#pragma once

#include <cmath>
#include <utility>

#include "traffic/sizes.h"
#include "traffic/traffic.h"

namespace cidc {

class Periodic final : public Traffic {
 public:
  explicit Periodic(const Setting& setting)
      : jitterNs_(1e6 * setting.values.numberOr("traffic:jitter-ms", 0)),
        random_(setting.seed),
        sizes_(setting, random_) {}

  bool isDue(const VehicleView& /*view*/, Ns /*leastGapNs*/) override { return true; }

  // A MAC that wakes more often than it sends must not skip sizes or certificates.
  int generate(const VehicleView& view) override {
    if (!std::exchange(isDeclined_, false)) bytes_ = sizes_.next(view.nowNs);
    return bytes_;
  }
  void decline() override { isDeclined_ = true; }

  Ns nextTurn(Ns /*nowNs*/, Ns byOffsetNs) override {
    return byOffsetNs + std::llround(jitterNs_ * (2 * random_.uniform() - 1));
  }

 private:
  double jitterNs_;
  RandomSequence random_;
  Sizes sizes_;
  int bytes_ = 0;
  bool isDeclined_ = false;
};

inline const bool kPeriodicAdded = Traffics::add({
    .name = "periodic",
    .help = "a message in each cycle",
    .parameters = {},
    .make = makePart<Traffic, Periodic>,
});

}  // namespace cidc
