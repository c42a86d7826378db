#pragma once

#include "mac/mac.h"

namespace cidc {

// The paper's 802.11p. Unlike the standard, it backs off on an idle channel too.
class AlwaysBackOff final : public Mac {
 public:
  explicit AlwaysBackOff(const MacSpec& spec)
      : window_(static_cast<std::uint32_t>(spec.values.number("w"))) {}

  [[nodiscard]] std::uint32_t counter(const Arrival& arrival) const override {
    return 1 + uniformBelow(arrival.random, window_);
  }

 private:
  std::uint32_t window_;
};

inline const bool kAlwaysBackOffAdded = Macs::add({
    .name = "80211p",
    .help = "the paper's 802.11p baseline: always backs off, uniformly on 1..W",
    .parameters = {{.name = "w",
                    .help = "contention window",
                    .unit = "slots",
                    .fallback = 64.0,
                    .min = 1,
                    .max = 65536,
                    .whole = true}},
    .make = makeMac<AlwaysBackOff>,
});

}  // namespace cidc
