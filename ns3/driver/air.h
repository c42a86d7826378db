#ifndef CIDC_AIR_H
#define CIDC_AIR_H

#include "metrics/observer.h"
#include "radio/link_budget.h"

#include <deque>
#include <optional>
#include <vector>

namespace ns3::cidc_driver
{

/** A device, by its number. Vehicles take turns on it. */
using Seat = uint32_t;

/** A frame at one seat. */
struct Link
{
    std::optional<cidc::Vehicle> vehicle;
    float distanceMm{0};
    float powerMw{0}; //!< 0 where it does not arrive
    cidc::Ns flightNs{0};
    bool isSensed{false};
    bool isDecoded{false};
};

struct Frame
{
    cidc::Packet packet;
    cidc::Point from;
    Seat seat;
    uint64_t uid; //!< of ns-3's packet
    cidc::Ns startNs;
    cidc::Ns endNs;
    std::vector<Link> links{}; //!< by seat
    bool isSettled{false};
};

/**
 * The frames on the air. It tells ns-3's channel at what power each arrives, and the observer what
 * became of it. Who decodes is for ns-3 alone to say.
 */
class Air
{
  public:
    Air(const cidc::Round& round, cidc::Observer& observer, bool hasFlight);

    /** \param riders who has each seat */
    Frame& Begin(Frame frame, const std::vector<std::optional<cidc::Vehicle>>& riders);

    /** \return the link of the frame that began last */
    [[nodiscard]] const Link& GetLatest(Seat seat) const;

    void NoteDecoded(uint64_t uid, Seat seat);

    /** \return how long after its end a frame has passed all who could decode it */
    [[nodiscard]] cidc::Ns GetLagNs() const;

    /** At that time. */
    void Settle(Frame& frame);

  private:
    [[nodiscard]] cidc::Loss GetCause(const Frame& frame, Seat seat) const;

    const cidc::Round& m_round;
    cidc::Observer& m_observer;
    double m_nsPerMm;
    std::optional<cidc::LinkBudget> m_budget; //!< without it the radio is a disk
    std::deque<Frame> m_frames;               //!< in the order of their starts
    cidc::Ns m_busySlotNs{0};                 //!< the start of the first of overlapping frames
};

} // namespace ns3::cidc_driver

#endif /* CIDC_AIR_H */
