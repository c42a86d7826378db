// Which cycle a report of two-hop-shared is about.
#pragma once

#include "offset/slots.h"

namespace cidc {

// Whether this slot of this cycle had ended when the report was generated.
inline bool hasEnded(const Slots& slots, const Broadcast& says, int slot, std::int64_t cycle) {
  return cycle * slots.cycleNs() + slots.frameNs(slot + 1) <= says.generatedNs;
}

// The last such cycle, for a report that is heard in the cycle `now` or the one before. Windows
// come in no order, so the usual two steps have no branch.
inline std::int64_t reportedCycle(const Slots& slots, const Broadcast& says, int slot,
                                  std::int64_t now) {
  std::int64_t cycle = now - static_cast<int>(!hasEnded(slots, says, slot, now)) -
                       static_cast<int>(!hasEnded(slots, says, slot, now - 1));
  while (!hasEnded(slots, says, slot, cycle)) --cycle;
  return cycle;
}

}  // namespace cidc
