#ifndef CIDC_ACCESS_H
#define CIDC_ACCESS_H

#include "ns3/event-id.h"
#include "ns3/nstime.h"
#include "ns3/ptr.h"

namespace ns3
{

class ChannelAccessManager;
class Packet;
class Txop;
class WifiNetDevice;

/**
 * \ingroup cidc
 * Hands messages to a stock Wi-Fi device, with CIDC's counter or for the device's own back-off.
 *
 * EDCA counts as the paper does: once for each idle slot, and once for each busy period. So CIDC
 * needs only the best-effort queue with no contention window, and its counter put in.
 */
class CidcAccess
{
  public:
    /** \param isCidc whether to take the best-effort queue over */
    CidcAccess(Ptr<WifiNetDevice> device, uint16_t protocol, bool isCidc, Time longestWait);
    ~CidcAccess();
    CidcAccess(const CidcAccess&) = delete;
    CidcAccess& operator=(const CidcAccess&) = delete;

    /** \return the DIFS or AIFS */
    [[nodiscard]] Time GetGap() const;

    /** \return whether a message on an idle channel waits that gap first */
    [[nodiscard]] bool IsGapFirst() const;

    /**
     * The paper's busy slot is a DIFS and then the frame, and EDCA's is the reverse. So CIDC's
     * slots are the paper's a DIFS late, and each message must arrive that much after its
     * generation.
     *
     * \return that lag; 0 for the device's own back-off
     */
    [[nodiscard]] Time GetLag() const;

    /** \param counter for CIDC: the frame starts at this slot boundary, the next one being 1 */
    void Send(Ptr<Packet> packet, uint32_t counter);

    /** Takes back the message, whose frame has not started. */
    void Withdraw();

  private:
    void HandOver(Ptr<Packet> packet, uint32_t counter);
    void HandOverAtBoundary(Ptr<Packet> packet);

    /** \return how long ago the slots began to be idle; negative in a busy one */
    [[nodiscard]] Time GetIdleTime() const;

    Ptr<WifiNetDevice> m_device;
    Ptr<Txop> m_txop;
    Ptr<ChannelAccessManager> m_manager;
    uint16_t m_protocol;
    bool m_isCidc;
    EventId m_pending;
};

} // namespace ns3

#endif /* CIDC_ACCESS_H */
