#pragma once

#include <map>

#include "mac/mac.h"

namespace cidc {

// As DCF, with a category's window and AIFS. EDCA also counts down at the end of each AIFS, so a
// busy period costs one count.
class Edca final : public Mac {
 public:
  explicit Edca(const MacSpec& spec) : category_(categoryOf(spec.values.word("ac"))) {}

  [[nodiscard]] std::uint32_t counter(const Arrival& arrival) const override {
    return 1 + (arrival.channelBusy ? uniformBelow(arrival.random, category_.cwMin + 1) : 0);
  }

  [[nodiscard]] Access access() const override {
    return {.gapNs = kSifsNs + category_.aifsn * kMiniSlotNs};
  }

 private:
  struct Category {
    std::uint32_t cwMin;
    int aifsn;
  };

  static Category categoryOf(const std::string& name) {
    const std::map<std::string, Category> outsideBss{
        {"vo", {3, 2}}, {"vi", {7, 3}}, {"be", {15, 6}}, {"bk", {15, 9}}};
    return outsideBss.at(name);
  }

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
