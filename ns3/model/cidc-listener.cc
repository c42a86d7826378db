#include "cidc-listener.h"

#include "ns3/simulator.h"
#include "ns3/wifi-phy.h"

#include <utility>

namespace ns3
{
namespace
{

/// The preamble and PHY header at 10 MHz. No frame is as short.
constexpr int HEADER_US = 40;

/** ns-3.37's PHY takes a plain pointer, and newer ones a shared one. */
template <typename Phy>
auto
HandleFor(Phy& phy, std::shared_ptr<WifiPhyListener> listener)
{
    if constexpr (requires { phy.RegisterListener(listener); })
    {
        return listener;
    }
    else
    {
        return listener.get();
    }
}

} // namespace

CidcListener::CidcListener(SensedCallback sensed)
    : m_sensed(std::move(sensed))
{
}

void
CidcListener::Register(Ptr<WifiPhy> phy)
{
    phy->RegisterListener(HandleFor(*phy, shared_from_this()));
}

void
CidcListener::Unregister(Ptr<WifiPhy> phy)
{
    phy->UnregisterListener(HandleFor(*phy, shared_from_this()));
}

void
CidcListener::Flush()
{
    if (m_until <= Simulator::Now())
    {
        Explain(m_until, m_until);
    }
}

void
CidcListener::Extend(Time duration)
{
    const Time now = Simulator::Now();
    if (now > m_until)
    {
        Flush();
        m_from = now - WifiPhy::GetPreambleDetectionDuration();
    }
    m_until = Max(m_until, now + duration);
}

void
CidcListener::Explain(Time start, Time end)
{
    // What is left over when two frames start almost together is no frame of its own.
    if (const Time until = Min(start, m_until); until - m_from > MicroSeconds(HEADER_US))
    {
        m_sensed(m_from, until, false);
    }
    m_from = end;
    m_until = Max(m_until, end);
}

void
CidcListener::NotifyCcaBusyStart(Time duration,
                                 WifiChannelListType /*channelType*/,
                                 const std::vector<Time>& /*per20MhzDurations*/)
{
    if (duration.IsStrictlyPositive())
    {
        Extend(duration);
    }
}

void
CidcListener::NotifyRxStart(Time duration)
{
    // The PHY says this when the payload begins.
    m_rxStart = Simulator::Now() - MicroSeconds(HEADER_US);
    Extend(duration);
}

void
CidcListener::NotifyRxEndOk()
{
    Explain(m_rxStart, Simulator::Now());
    m_sensed(m_rxStart, Simulator::Now(), true);
}

void
CidcListener::NotifyTxStart(Time duration, double /*txPowerDbm*/)
{
    Explain(Simulator::Now(), Simulator::Now() + duration);
}

} // namespace ns3
