#pragma once

#include "estimator/estimator.h"

namespace cidc {

class Exact final : public Estimator {
 public:
  Exact(const Values& /*values*/, const Fleet& /*fleet*/) {}

  std::uint32_t estimate(const Packet& /*packet*/, Contention truth) override {
    return truth.announced;
  }
};

inline const bool kExactAdded = Estimators::add({
    .name = "exact",
    .help = "the true number of in-range packets waiting or being sent; default in one domain",
    .parameters = {},
    .make = makeEstimator<Exact>,
});

}  // namespace cidc
