// The road loop for each fast form of a radio, and for any radio link by link.
#pragma once

#include "loops/road/neighbours/neighbour_search.h"
#include "loops/road/road_loop.h"
#include "radio/road/bulk_disk.h"
#include "radio/road/bulk_ns3.h"
#include "radio/road/bulk_physical.h"
#include "radio/road/per_link_radio.h"

namespace cidc::CIDC_ISA {

template <ChannelAccess Method, BulkRadio Form>
std::unique_ptr<RoadRound> startWith(const Round& round, const SharedContext& context) {
#if CIDC_SPAN == 0 && CIDC_TARGET != CIDC_TARGET_AVX512
  if (round.hasPerMessageAccess())
    return std::make_unique<RoadLoop<PerMessageAccess<Method>, Form, Stations>>(round, context);
#endif
  if (round.isUniform)
    return std::make_unique<RoadLoop<Method, Form, PeriodicStations>>(round, context);
  return std::make_unique<RoadLoop<Method, Form, Stations>>(round, context);
}

inline std::unique_ptr<RoadRound> start(const Round& round, const SharedContext& context) {
#if CIDC_SPAN == 0
  if (round.scenario.radio.bulkForm() == BulkForm::Physical)
    return startWith<SlottedAccess, BulkPhysical>(round, context);
#if CIDC_TARGET != CIDC_TARGET_AVX512
  if (round.scenario.radio.bulkForm() == BulkForm::Ns3)
    return startWith<ContinuousAccess, BulkNs3>(round, context);
#endif
#endif
  return startWith<SlottedAccess, BulkDisk>(round, context);
}

// A template, so that only the build that uses it compiles it.
template <BulkRadio Form = PerLinkRadio>
std::unique_ptr<RoadRound> startPerLink(const Round& round, const SharedContext& context) {
  return withAccessMethod(round, [&](auto method) -> std::unique_ptr<RoadRound> {
    using Method = typename decltype(method)::type;
    return std::make_unique<RoadLoop<Method, Form, Stations>>(round, context);
  });
}

// NOLINTNEXTLINE(misc-definitions-in-headers): one file includes this for each instruction set
RoadBuild build() { return {std::max<std::size_t>(kSpan, 1), locate, start}; }

}  // namespace cidc::CIDC_ISA
