// Which method of channel access a round has.
#pragma once

#include <type_traits>

#include "access/continuous_access.h"
#include "access/per_message_access.h"
#include "access/sidelink_access.h"
#include "access/slotted_access.h"

namespace cidc {

// Returns `run(std::type_identity<Method>())`, where messages sense the carrier as `Sensing` does.
template <ChannelAccess Sensing, typename Run>
auto withAccessOver(const Round& round, Run run) {
  if (round.hasPerMessageAccess()) return run(std::type_identity<PerMessageAccess<Sensing>>());
  return run(std::type_identity<Sensing>());
}

// The same, with the carrier sensing of the round's receiver. A sidelink round has none, and
// takes SidelinkAccess.
template <typename Run>
auto withAccessMethod(const Round& round, Run run) {
  if (round.scenario.radio.ns3) return withAccessOver<ContinuousAccess>(round, run);
  return withAccessOver<SlottedAccess>(round, run);
}

}  // namespace cidc
