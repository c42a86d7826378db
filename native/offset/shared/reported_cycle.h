// Which cycle a report of two-hop-shared is about.
#pragma once

#include "offset/slots.h"

namespace cidc {

// The last cycle in which this slot had ended when the report was generated. `cycle` is a guess
// that is not too early.
inline std::int64_t reportedCycle(const Slots& slots, const Broadcast& says, int slot,
                                  std::int64_t cycle) {
  while (cycle * slots.cycleNs() + slots.frameNs(slot + 1) > says.generatedNs) --cycle;
  return cycle;
}

}  // namespace cidc
