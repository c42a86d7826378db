#ifndef CIDC_PROTOCOL_H
#define CIDC_PROTOCOL_H

#include "cidc-application.h"
#include "cidc-header.h"
#include "estimator/estimator.h"
#include "protocol/stack.h"

#include "ns3/mobility-model.h"

namespace ns3
{

/**
 * \ingroup cidc
 * One vehicle's back-off rule, estimator and offsets. They are cidc-sim's own parts, from native/,
 * and this class only gives them ns-3's times and frames.
 */
class CidcProtocol : private cidc::Odometer
{
  public:
    struct Setup
    {
        cidc::MacSpec spec; //!< with no name where the device backs off by itself
        cidc::Framing framing;
        cidc::Gaps gaps;
        Time interval;
        uint32_t id;
        uint64_t seed;
        Ptr<MobilityModel> mobility; //!< may be null
    };

    struct Turn
    {
        CidcHeader header;
        bool hasMoved;
    };

    /** \return the default that a part declares for this parameter */
    static double GetDefault(const std::string& parameter);

    /** \return the defaults that an offset part sets for other parts */
    static const cidc::Defaults& GetDefaultsWith(const std::string& offsets);

    CidcProtocol(Setup setup, Time firstOffset);

    [[nodiscard]] Time GetNextTurn() const;

    /** \return whether it needs Sense() */
    [[nodiscard]] bool IsListening() const;

    /** At its turn. */
    Turn Generate();

    /** When that message arrives at the MAC. \param intensity the true one */
    CidcDecision Decide(uint32_t intensity);

    void Receive(const CidcHeader& header);
    void Sense(Time start, Time end, bool isDecoded);

    /** For a warm start: as if it had heard the neighbour in the cycle before. */
    void Meet(const CidcProtocol& neighbour);

  private:
    cidc::Velocity velocity() override; // NOLINT(readability-identifier-naming)
    void Learn(uint32_t sender, cidc::Ns generatedNs);
    void Note(cidc::Ns startNs, cidc::Ns endNs, bool isDecoded, const cidc::Broadcast& says);

    Setup m_setup;
    cidc::Ns m_cycleNs;
    std::unique_ptr<cidc::Mac> m_mac; //!< null where the device draws the back-off
    std::unique_ptr<cidc::Estimator> m_estimator;
    cidc::Stack m_stack;
    cidc::Packet m_packet;  //!< the latest
    uint32_t m_estimate{0}; //!< for it
    cidc::FrameLog m_log;
    cidc::Inbox m_inbox;
    cidc::Ns m_noticedNs{0};
};

} // namespace ns3

#endif /* CIDC_PROTOCOL_H */
