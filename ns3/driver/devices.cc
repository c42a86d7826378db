#include "devices.h"

#include "mac/edca.h"

#include "ns3/boolean.h"
#include "ns3/channel-access-manager.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/qos-txop.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-utils.h"

namespace ns3::cidc_driver
{
namespace
{

constexpr double NOTHING_DBM = -1000;

/// kTB at 290 K and 10 MHz, with ns-3's value of k.
constexpr double THERMAL_NOISE_MW = 1.3803e-23 * 290 * 10e6 * 1000;

/** By this the channel's models tell receivers apart. Medium knows where they are, on a ring too.
 */
struct IndexedPosition : ConstantPositionMobilityModel
{
    DeviceIndex device{0};

    static DeviceIndex Of(const Ptr<MobilityModel>& model)
    {
        return static_cast<const IndexedPosition*>(PeekPointer(model))->device;
    }
};

class Loss : public PropagationLossModel
{
  public:
    explicit Loss(const Medium* medium)
        : m_medium(*medium)
    {
    }

  private:
    [[nodiscard]] double DoCalcRxPower(double /*txPowerDbm*/,
                                       Ptr<MobilityModel> /*from*/,
                                       Ptr<MobilityModel> to) const override
    {
        const double powerMw = m_medium.GetLatest(IndexedPosition::Of(to)).powerMw;
        return powerMw > 0 ? RatioToDb(powerMw) : NOTHING_DBM;
    }

    int64_t DoAssignStreams(int64_t /*stream*/) override
    {
        return 0;
    }

    const Medium& m_medium;
};

class Flight : public PropagationDelayModel
{
  public:
    explicit Flight(const Medium* medium)
        : m_medium(*medium)
    {
    }

  private:
    [[nodiscard]] Time GetDelay(Ptr<MobilityModel> /*from*/, Ptr<MobilityModel> to) const override
    {
        return NanoSeconds(m_medium.GetLatest(IndexedPosition::Of(to)).flightNs);
    }

    int64_t DoAssignStreams(int64_t /*stream*/) override
    {
        return 0;
    }

    const Medium& m_medium;
};

std::string
ModeOf(const cidc::Framing& framing)
{
    const int bits = framing.symbolBits;
    return "OfdmRate" + std::to_string(bits / 8) + (bits % 8 != 0 ? "_5" : "") + "MbpsBW10MHz";
}

/** Tells the MAC, after the PHY has, that a failed frame was good. */
void
ForgetFailure(ChannelAccessManager* manager, Ptr<const Packet> /*packet*/, double /*snr*/)
{
    Simulator::ScheduleNow(&ChannelAccessManager::NotifyRxEndOkNow, manager);
}

} // namespace

Devices::Devices(const cidc::Scenario& scenario,
                 const cidc::MacSpec& spec,
                 const Medium& medium,
                 bool hasEifs)
    : m_spec(spec),
      m_hasEifs(hasEifs)
{
    const auto channel = CreateObject<YansWifiChannel>();
    channel->SetPropagationLossModel(CreateObject<Loss>(&medium));
    channel->SetPropagationDelayModel(CreateObject<Flight>(&medium));
    m_phy.SetChannel(channel);
    if (const auto& radio = scenario.radio.physical)
    {
        const double sensingDbm = RatioToDb(radio->sensingMw);
        // Every signal that the scenario keeps interferes.
        m_phy.Set("RxSensitivity", DoubleValue(NOTHING_DBM / 2));
        m_phy.Set("RxNoiseFigure", DoubleValue(RatioToDb(radio->noiseMw / THERMAL_NOISE_MW)));
        // ns-3 takes this one to be for 20 MHz, and halves it.
        m_phy.Set("CcaSensitivity", DoubleValue(sensingDbm + RatioToDb(2)));
        m_phy.Set("CcaEdThreshold", DoubleValue(std::max(-62.0, sensingDbm)));
        m_phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel",
                                        "MinimumRssi",
                                        DoubleValue(sensingDbm));
    }
    m_wifi.SetStandard(WIFI_STANDARD_80211p);
    m_wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                   "NonUnicastMode",
                                   StringValue(ModeOf(scenario.framing)));
    m_mac.SetType("ns3::AdhocWifiMac", "QosSupported", BooleanValue(spec.name != "dcf"));
}

Ptr<WifiNetDevice>
Devices::Add() const
{
    const auto node = CreateObject<Node>();
    const auto place = CreateObject<IndexedPosition>();
    place->device = node->GetId();
    node->AggregateObject(place);
    auto device = DynamicCast<WifiNetDevice>(m_wifi.Install(m_phy, m_mac, node).Get(0));

    const auto setWindow = [](Ptr<Txop> txop, uint32_t cwMin) {
        txop->SetMaxCw(cwMin);
        txop->SetMinCw(cwMin);
    };
    if (m_spec.name == "dcf")
    {
        setWindow(device->GetMac()->GetTxop(),
                  static_cast<uint32_t>(m_spec.values.number("w")) - 1);
    }
    else if (m_spec.name == "edca")
    {
        // Only one category has traffic, so the best-effort queue can stand for it.
        const auto category = cidc::edcaCategoryNamed(m_spec.values.word("ac"));
        const Ptr<Txop> txop = device->GetMac()->GetQosTxop(AC_BE);
        setWindow(txop, category.cwMin);
        txop->SetAifsn(static_cast<uint8_t>(category.aifsn));
    }
    if (!m_hasEifs)
    {
        ChannelAccessManager* manager = PeekPointer(device->GetMac()->GetChannelAccessManager());
        device->GetPhy()->GetState()->TraceConnectWithoutContext(
            "RxError",
            MakeBoundCallback(&ForgetFailure, manager));
    }
    return device;
}

uint32_t
Devices::GetOverhead() const
{
    return 8 + (m_spec.name == "dcf" ? 24 : 26) + 4;
}

} // namespace ns3::cidc_driver
