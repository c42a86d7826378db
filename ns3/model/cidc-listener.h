#ifndef CIDC_LISTENER_H
#define CIDC_LISTENER_H

#include "ns3/callback.h"
#include "ns3/nstime.h"
#include "ns3/ptr.h"
#include "ns3/wifi-phy-listener.h"

#include <memory>

namespace ns3
{

class WifiPhy;
class WifiTxVector;

/**
 * \ingroup cidc
 * ns-3.37 has the first of these, and newer releases the second, so neither can say `override`.
 */
class CidcListenerBase : public WifiPhyListener
{
  public:
    // NOLINTBEGIN(modernize-use-override)
    void NotifyRxEndError()
    {
    }
    void NotifyRxEndError(const WifiTxVector& /*vector*/)
    {
    }
    // NOLINTEND(modernize-use-override)
};

/**
 * \ingroup cidc
 * Cuts the times in which a radio was busy into frames that it decoded, and garbled stretches.
 *
 * It knows only what the PHY tells its MAC. Overlapping frames are one stretch to it.
 */
class CidcListener : public CidcListenerBase, public std::enable_shared_from_this<CidcListener>
{
  public:
    /** Start, end, and whether it was decoded. */
    using SensedCallback = Callback<void, Time, Time, bool>;

    explicit CidcListener(SensedCallback sensed);

    void Register(Ptr<WifiPhy> phy);
    void Unregister(Ptr<WifiPhy> phy);

    /** Tells of a garbled stretch that is over. The PHY gives no sign when one ends. */
    void Flush();

    void NotifyRxStart(Time duration) override;
    void NotifyRxEndOk() override;
    void NotifyTxStart(Time duration, double txPowerDbm) override;
    void NotifyCcaBusyStart(Time duration,
                            WifiChannelListType channelType,
                            const std::vector<Time>& per20MhzDurations) override;

    void NotifySwitchingStart(Time /*duration*/) override
    {
    }
    void NotifySleep() override
    {
    }
    void NotifyOff() override
    {
    }
    void NotifyWakeup() override
    {
    }
    void NotifyOn() override
    {
    }

  private:
    void Extend(Time duration);

    /** This time is a decoded frame or its own, so the stretch ends before it and resumes after. */
    void Explain(Time start, Time end);

    SensedCallback m_sensed;
    Time m_from; //!< of the busy stretch that nothing has explained
    Time m_until;
    Time m_rxStart;
};

} // namespace ns3

#endif /* CIDC_LISTENER_H */
