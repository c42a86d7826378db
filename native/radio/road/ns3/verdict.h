#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

// The nodes of a tile for which something surely holds, and those for which it may, which include
// them.
struct Verdict {
  Word sure = 0;
  Word maybe = 0;

  [[nodiscard]] Word open() const { return maybe & ~sure; }
  Verdict operator&(Verdict other) const { return {sure & other.sure, maybe & other.maybe}; }
  Verdict operator~() const { return {~maybe, ~sure}; }
};

}  // namespace cidc::CIDC_ISA
