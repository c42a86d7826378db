// Which method of channel access a round has.
#pragma once

#include <type_traits>

#include "access/continuous_access.h"
#include "access/slotted_access.h"

namespace cidc {

// Returns `run(std::type_identity<Method>())`.
template <typename Run>
auto withAccessMethod(const Round& round, Run run) {
  if (round.scenario.radio.ns3) return run(std::type_identity<ContinuousAccess>());
  return run(std::type_identity<SlottedAccess>());
}

}  // namespace cidc
