// Which method of channel access a round has.
#pragma once

#include <type_traits>

#include "access/slotted_access.h"

namespace cidc {

// Returns `run(std::type_identity<Method>())`.
template <typename Run>
auto withAccessMethod(const Round& /*round*/, Run run) {
  return run(std::type_identity<SlottedAccess>());
}

}  // namespace cidc
