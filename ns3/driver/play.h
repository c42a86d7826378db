#ifndef CIDC_PLAY_H
#define CIDC_PLAY_H

#include "core/round.h"

namespace ns3::cidc_driver
{

/** What ns-3 needs besides the engine's own job. */
struct Options
{
    uint32_t frameBytes; //!< of the whole MAC frame, with any report
    // These are false only in experiments on why the two simulators differ.
    bool hasEifs;
    bool hasFlight; //!< the time that light takes
};

struct Played
{
    std::vector<cidc::Tally> tallies;
    double seconds; //!< in ns-3, without our own bookkeeping
};

/** Runs a round in ns-3. ns-3's state is global, so a process can do this once. */
Played Play(const cidc::Round& round, const Options& options);

} // namespace ns3::cidc_driver

#endif /* CIDC_PLAY_H */
