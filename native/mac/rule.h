#pragma once

#include <stdexcept>

#include "mac/mac.h"

namespace cidc {

// A user's rule, which TypeScript has tabulated.
class Rule final : public Mac {
 public:
  explicit Rule(const MacSpec& spec) : table_(spec.rule) {}

  [[nodiscard]] std::uint32_t counter(const Arrival& arrival) const override {
    const std::size_t row = 2 * std::size_t{arrival.estimate};
    if (row + 1 >= table_.size())
      throw std::length_error("an estimate lies beyond the rule's table");
    const std::uint32_t choices = table_[row + 1];
    return table_[row] + (choices == 1 ? 0 : uniformBelow(arrival.random, choices));
  }

 private:
  std::vector<std::uint32_t> table_;
};

// Without help it is not listed. Users reach it by a rule's own name.
inline const bool kRuleAdded = Macs::add(
    {.name = "rule", .help = "", .usesEstimator = true, .parameters = {}, .make = makeMac<Rule>});

}  // namespace cidc
