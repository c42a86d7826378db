#pragma once

#include "mac/mac.h"

namespace cidc {

// Equation (1b): the counter is M times the contention intensity.
class Cidc final : public Mac {
 public:
  explicit Cidc(const MacSpec& spec) : m_(static_cast<std::uint32_t>(spec.values.number("m"))) {}

  [[nodiscard]] std::uint32_t counter(const Arrival& arrival) const override {
    return m_ * arrival.estimate;
  }

 private:
  std::uint32_t m_;
};

inline const bool kCidcAdded = Macs::add({
    .name = "cidc",
    .help = "CIDC: the counter is M times the estimated contention intensity",
    .usesEstimator = true,
    .parameters = {{.name = "m",
                    .help = "counts per contending message, the paper's M",
                    .fallback = 2.0,
                    .min = 1,
                    .max = 1024,
                    .whole = true}},
    .make = makeMac<Cidc>,
});

}  // namespace cidc
