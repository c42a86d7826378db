#pragma once

#include "mac/edca_category.h"

namespace cidc {

class Edca final : public Mac {
 public:
  explicit Edca(const MacSpec& spec) : category_(edcaCategoryNamed(spec.values.word("ac"))) {}

  [[nodiscard]] std::uint32_t counter(const Arrival& arrival) const override {
    return category_.counter(arrival);
  }

  [[nodiscard]] Access access() const override { return category_.access; }

 private:
  EdcaCategory category_;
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
