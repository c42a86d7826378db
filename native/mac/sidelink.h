#pragma once

#include "mac/mac.h"

namespace cidc {

// Sidelink has no back-off, so all its rules are in access/sidelink_access.h.
class Sidelink final : public Mac {
 public:
  explicit Sidelink(const MacSpec& /*spec*/) {}

  [[nodiscard]] std::uint32_t counter(const Arrival& /*arrival*/) const override { return 1; }
  [[nodiscard]] Access access() const override { return {.gaps = {0, 0}}; }
};

// Without help they are not listed. TypeScript declares their parameters, and resolves those into a
// SidelinkSpec.
inline bool addSidelink(const char* name) {
  return Macs::add(
      {.name = name, .help = "", .isSidelink = true, .parameters = {}, .make = makeMac<Sidelink>});
}

inline const bool kSidelinksAdded = addSidelink("lte-v2x") && addSidelink("nr-v2x");

}  // namespace cidc
