#ifndef CIDC_PLAY_H
#define CIDC_PLAY_H

#include "core/round.h"

namespace ns3::cidc_driver
{

struct Played
{
    std::vector<cidc::Tally> tallies;
    double seconds; //!< in ns-3, without our own bookkeeping
};

/**
 * Runs a round in ns-3. ns-3's state is global, so a process can do this once.
 *
 * \param frameBytes of the whole MAC frame, with any report
 */
Played Play(const cidc::Round& round, uint32_t frameBytes);

} // namespace ns3::cidc_driver

#endif /* CIDC_PLAY_H */
