#include "cidc-access.h"

#include "ns3/abort.h"
#include "ns3/channel-access-manager.h"
#include "ns3/qos-txop.h"
#include "ns3/simulator.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

namespace ns3
{

CidcAccess::CidcAccess(Ptr<WifiNetDevice> device, uint16_t protocol, bool isCidc, Time longestWait)
    : m_device(device),
      m_protocol(protocol),
      m_isCidc(isCidc)
{
    const Ptr<WifiMac> mac = device->GetMac();
    NS_ABORT_MSG_IF(isCidc && !mac->GetQosSupported(),
                    "CIDC counts as EDCA does. Set the MAC's QosSupported to true.");
    m_txop = mac->GetQosSupported() ? StaticCast<Txop>(mac->GetQosTxop(AC_BE)) : mac->GetTxop();
    m_manager = mac->GetChannelAccessManager();
    // Messages expire by the application's rule, and not in silence by the queue's.
    const Ptr<WifiMacQueue> queue = m_txop->GetWifiMacQueue();
    queue->SetMaxDelay(Max(queue->GetMaxDelay(), 2 * longestWait));
    if (isCidc)
    {
        m_txop->SetAifsn(2);
        m_txop->SetMinCw(0);
        m_txop->SetMaxCw(0);
        m_txop->SetTxopLimit(Time(0));
    }
}

CidcAccess::~CidcAccess()
{
    m_pending.Cancel();
}

Time
CidcAccess::GetGap() const
{
    return m_device->GetPhy()->GetSifs() + m_txop->GetAifsn() * m_device->GetPhy()->GetSlot();
}

bool
CidcAccess::IsGapFirst() const
{
    return m_isCidc || !m_txop->IsQosTxop();
}

Time
CidcAccess::GetLag() const
{
    return m_isCidc ? GetGap() : Time(0);
}

void
CidcAccess::Send(Ptr<Packet> packet, uint32_t counter)
{
    if (m_isCidc)
    {
        HandOver(packet, counter);
    }
    else
    {
        m_device->Send(packet, m_device->GetBroadcast(), m_protocol);
    }
}

Time
CidcAccess::GetIdleTime() const
{
    return Simulator::Now() - m_manager->GetAccessGrantStart() -
           m_txop->GetAifsn() * m_device->GetPhy()->GetSlot();
}

void
CidcAccess::HandOver(Ptr<Packet> packet, uint32_t counter)
{
    const auto retryIn = [&](Time wait) {
        m_pending = Simulator::Schedule(wait, &CidcAccess::HandOver, this, packet, counter);
    };
    const Ptr<WifiPhy> phy = m_device->GetPhy();
    if (m_txop->GetAccessStatus(0) == Txop::GRANTED)
    {
        // The end of its own frame would overwrite the counter.
        retryIn(phy->GetDelayUntilIdle() + NanoSeconds(1));
        return;
    }
    if (const Time idle = GetIdleTime(); !idle.IsStrictlyNegative())
    {
        // A frame that began with this slot is not sensed until its preamble has been detected.
        const Time intoSlot = Rem(idle, phy->GetSlot());
        const Time blind = WifiPhy::GetPreambleDetectionDuration() + MicroSeconds(1);
        if (intoSlot < blind)
        {
            retryIn(blind - intoSlot);
            return;
        }
        // On an idle channel ns-3 takes one slot off at once, and reads the 0 that 1 leaves as
        // no back-off.
        if (counter == 2)
        {
            m_pending = Simulator::Schedule(phy->GetSlot() - intoSlot,
                                            &CidcAccess::HandOverAtBoundary,
                                            this,
                                            packet);
            return;
        }
    }
    m_txop->StartBackoffNow(counter - 1, 0);
    m_device->Send(packet, m_device->GetBroadcast(), m_protocol);
}

void
CidcAccess::HandOverAtBoundary(Ptr<Packet> packet)
{
    // On a road, a frame from someone with other boundaries may have come first.
    HandOver(packet, GetIdleTime().IsStrictlyNegative() ? 2 : 1);
}

void
CidcAccess::Withdraw()
{
    m_pending.Cancel();
    m_txop->GetWifiMacQueue()->Flush();
    if (m_txop->GetAccessStatus(0) == Txop::REQUESTED)
    {
        // The next message arrives afresh, with nothing left of this one's back-off.
        m_txop->NotifyChannelReleased(0);
        m_txop->StartBackoffNow(0, 0);
    }
}

} // namespace ns3
