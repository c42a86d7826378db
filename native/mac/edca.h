#pragma once

#include <map>

#include "mac/mac.h"

namespace cidc {

// EDCA's AIFS follows each busy period, so on a channel that has been idle that long a message goes
// at the next mini-slot. One that arrives during the AIFS goes at its end, and only one that meets
// a frame draws a back-off. The end of an AIFS takes one off the counter.
class Edca final : public Mac {
 public:
  explicit Edca(const MacSpec& spec) : category_(categoryOf(spec.values.word("ac"))) {}

  [[nodiscard]] std::uint32_t counter(const Arrival& arrival) const override {
    return 1 + (arrival.channelBusy ? uniformBelow(arrival.random, category_.cwMin + 1) : 0);
  }

  [[nodiscard]] Access access() const override {
    return {.gaps = {.beforeNs = 0, .afterNs = kSifsNs + category_.aifsn * kMiniSlotNs},
            .gapIsBusy = false,
            .postBackoffWindow = category_.cwMin + 1};
  }

  struct Category {
    std::uint32_t cwMin;
    int aifsn;
  };

  static Category categoryOf(const std::string& name) {
    const std::map<std::string, Category> outsideBss{
        {"vo", {3, 2}}, {"vi", {7, 3}}, {"be", {15, 6}}, {"bk", {15, 9}}};
    return outsideBss.at(name);
  }

 private:
  Category category_;
};

inline const bool kEdcaAdded = Macs::add({
    .name = "edca",
    .help = "the standard's 802.11p with an access category",
    .parameters = {{.name = "ac",
                    .help = "access category",
                    .fallback = std::string("be"),
                    .choices = {"vo", "vi", "be", "bk"}}},
    .make = makeMac<Edca>,
});

}  // namespace cidc
