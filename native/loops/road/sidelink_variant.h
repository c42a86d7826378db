// The road loop for sidelink. It is compiled apart from variants.h, so that neither waits for the
// other in a build.
#pragma once

#include "loops/road/neighbours/neighbour_search.h"
#include "loops/road/road_loop.h"
#include "radio/road/bulk_sidelink.h"

namespace cidc::CIDC_ISA {

inline std::unique_ptr<RoadRound> startSidelink(const Round& round, const SharedContext& context) {
  return std::make_unique<RoadLoop<SidelinkAccess, BulkSidelink, Stations>>(round, context);
}

// NOLINTNEXTLINE(misc-definitions-in-headers): one file includes this for each instruction set
RoadBuild sidelinkBuild() { return {1, locate, startSidelink}; }

}  // namespace cidc::CIDC_ISA
