#ifndef CIDC_MEDIUM_H
#define CIDC_MEDIUM_H

#include "metrics/observer.h"
#include "radio/radio.h"

#include <deque>
#include <optional>
#include <vector>

namespace ns3::cidc_driver
{

/** A device, by its number. Vehicles take turns on it. */
using DeviceIndex = uint32_t;

/** A frame at one device. */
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
    DeviceIndex device;
    uint64_t uid; //!< of ns-3's packet
    cidc::Ns startNs;
    cidc::Ns endNs;
    std::vector<Link> links{}; //!< by device
    bool isSettled{false};
};

/**
 * The frames on the air. It tells ns-3's channel at what power each arrives, and the observer what
 * became of it. Who decodes is for ns-3 alone to say.
 */
class Medium
{
  public:
    Medium(const cidc::Round& round, cidc::Observer& observer, bool hasFlight);

    /** \param vehicles who has each device */
    Frame& Begin(Frame frame, const std::vector<std::optional<cidc::Vehicle>>& vehicles);

    /** \return the link of the frame that began last */
    [[nodiscard]] const Link& GetLatest(DeviceIndex device) const;

    void NoteDecoded(uint64_t uid, DeviceIndex device);

    /** \return how long after its end a frame has passed all who could decode it */
    [[nodiscard]] cidc::Ns GetLagNs() const;

    /** At that time. */
    void Settle(Frame& frame);

  private:
    [[nodiscard]] cidc::Loss GetCause(const Frame& frame, DeviceIndex device) const;

    const cidc::Round& m_round;
    cidc::Observer& m_observer;
    double m_nsPerMm;
    std::unique_ptr<cidc::Propagation> m_propagation;
    std::deque<Frame> m_frames; //!< in the order of their starts
    cidc::Ns m_busySlotNs{0};   //!< the start of the first of overlapping frames
};

} // namespace ns3::cidc_driver

#endif /* CIDC_MEDIUM_H */
