#pragma once

#include "mac/mac.h"

namespace cidc {

// The standard's distributed coordination function, for broadcast. On an idle channel it sends at
// the next mini-slot. On a busy one it waits for 0..W-1 idle mini-slots, which is one less than the
// counter.
class Dcf final : public Mac {
 public:
  explicit Dcf(const MacSpec& spec)
      : window_(static_cast<std::uint32_t>(spec.values.number("w"))),
        likeNs3_(spec.values.has("like")) {}

  [[nodiscard]] std::uint32_t counter(const Arrival& arrival) const override {
    return 1 + uniformBelow(arrival.random, window_) * static_cast<unsigned>(arrival.channelBusy);
  }

  [[nodiscard]] Access access() const override {
    return {.busyPeriodCounts = false, .gapIsBusy = !likeNs3_, .postBackoffWindow = window_};
  }

 private:
  std::uint32_t window_;
  bool likeNs3_;
};

inline const bool kDcfAdded = Macs::add({
    .name = "dcf",
    .help = "the standard's 802.11p: backs off only on a busy channel",
    .parameters =
        {{.name = "w",
          .help = "contention window",
          .unit = "slots",
          .fallback = 16.0,
          .min = 1,
          .max = 65536,
          .whole = true},
         {.name = "like",
          .help = "as ns-3.37, draw no back-off on arrival in the DIFS before another's frame",
          .choices = {"ns3"}}},
    .make = makeMac<Dcf>,
});

}  // namespace cidc
