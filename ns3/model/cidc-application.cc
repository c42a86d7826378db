#include "cidc-application.h"

#include "cidc-access.h"
#include "cidc-census.h"
#include "cidc-listener.h"
#include "cidc-protocol.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/integer.h"
#include "ns3/llc-snap-header.h"
#include "ns3/log.h"
#include "ns3/random-variable-stream.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-mac-trailer.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-psdu.h"

// Their defaults are read while this file's types register, so the parts must register first.
#include "estimator/table.h"
#include "mac/cidc.h"
#include "offset/two_hop.h"

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("CidcApplication");
NS_OBJECT_ENSURE_REGISTERED(CidcApplication);

namespace
{

uint64_t
Whole(const std::string& parameter)
{
    return static_cast<uint64_t>(CidcProtocol::GetDefault(parameter));
}

cidc::Framing
FramingOf(const WifiNetDevice& device, uint32_t packetSize)
{
    const WifiMacHeader header(device.GetMac()->GetQosSupported() ? WIFI_MAC_QOSDATA
                                                                  : WIFI_MAC_DATA);
    const uint64_t bitsPerS = device.GetRemoteStationManager()->GetNonUnicastMode().GetDataRate(10);
    cidc::Framing framing{.bytes = static_cast<int>(header.GetSize() + LLC_SNAP_HEADER_LENGTH +
                                                    packetSize + WIFI_MAC_FCS_LENGTH),
                          .symbolBits = static_cast<int>(8 * bitsPerS / 1'000'000)};
    framing.txNs = framing.airtimeNs(framing.bytes, 0);
    return framing;
}

} // namespace

TypeId
CidcApplication::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::CidcApplication")
            .SetParent<Application>()
            .SetGroupName("Cidc")
            .AddConstructor<CidcApplication>()
            .AddAttribute("Interval",
                          "The length of a cycle.",
                          TimeValue(MilliSeconds(100)),
                          MakeTimeAccessor(&CidcApplication::m_interval),
                          MakeTimeChecker(MilliSeconds(1)))
            .AddAttribute(
                "PacketSize",
                "Bytes given to the device, without the report. 121 take 256 us at 6 Mb/s.",
                UintegerValue(121),
                MakeUintegerAccessor(&CidcApplication::m_packetSize),
                MakeUintegerChecker<uint32_t>(CidcHeader::FIXED_SIZE))
            .AddAttribute("Backoff",
                          "cidc, or standard for the device's own DCF or best-effort EDCA.",
                          StringValue("cidc"),
                          MakeStringAccessor(&CidcApplication::m_backoff),
                          MakeStringChecker())
            .AddAttribute("M",
                          "Counts per contending message.",
                          UintegerValue(Whole("m")),
                          MakeUintegerAccessor(&CidcApplication::m_m),
                          MakeUintegerChecker<uint32_t>(1, 1024))
            .AddAttribute(
                "Estimator",
                "table, which learns from received messages, or exact, which asks the census.",
                StringValue("table"),
                MakeStringAccessor(&CidcApplication::m_estimator),
                MakeStringChecker())
            .AddAttribute("WarmStart",
                          "Whether the table starts with the neighbours that run at that moment.",
                          BooleanValue(true),
                          MakeBooleanAccessor(&CidcApplication::m_warmStart),
                          MakeBooleanChecker())
            .AddAttribute("Timeout",
                          "The table forgets a neighbour unheard for this long.",
                          TimeValue(MilliSeconds(Whole("timeout-ms"))),
                          MakeTimeAccessor(&CidcApplication::m_timeout),
                          MakeTimeChecker(MilliSeconds(1)))
            .AddAttribute(
                "Horizon",
                "The table counts an unreceived message this long; 0 for the rest of the cycle.",
                TimeValue(Time(0)),
                MakeTimeAccessor(&CidcApplication::m_horizon),
                MakeTimeChecker(Time(0)))
            .AddAttribute(
                "Offsets",
                "fixed or two-hop. CidcHelper::UseTwoHopOffsets sets what goes with that.",
                StringValue("fixed"),
                MakeStringAccessor(&CidcApplication::m_offsets),
                MakeStringChecker())
            .AddAttribute("ReportBytes",
                          "Two-hop: bytes of report in each message, each for four slots.",
                          UintegerValue(Whole("report-bytes")),
                          MakeUintegerAccessor(&CidcApplication::m_reportBytes),
                          MakeUintegerChecker<uint32_t>(0, UINT8_MAX))
            .AddAttribute(
                "Margin",
                "Two-hop: the loss that a vehicle puts up with. Take 0.1 with a path loss.",
                DoubleValue(CidcProtocol::GetDefault("margin")),
                MakeDoubleAccessor(&CidcApplication::m_margin),
                MakeDoubleChecker<double>(0, 1))
            .AddAttribute("Guard",
                          "Two-hop: spare mini-slots in a slot; -1 for M if that is above 1.",
                          IntegerValue(-1),
                          MakeIntegerAccessor(&CidcApplication::m_guard),
                          MakeIntegerChecker<int32_t>(-1, 1000))
            .AddAttribute("FirstOffset",
                          "Where in the cycle it generates at first; negative for a random place.",
                          TimeValue(Seconds(-1)),
                          MakeTimeAccessor(&CidcApplication::m_firstOffset),
                          MakeTimeChecker())
            .AddAttribute(
                "Seed",
                "Of the protocol's own choices; 0 draws one from the application's stream.",
                UintegerValue(0),
                MakeUintegerAccessor(&CidcApplication::m_seed),
                MakeUintegerChecker<uint64_t>())
            .AddAttribute("Id",
                          "The sender's id in its messages; -1 for the node's.",
                          IntegerValue(-1),
                          MakeIntegerAccessor(&CidcApplication::m_id),
                          MakeIntegerChecker<int64_t>(-1, UINT32_MAX))
            .AddTraceSource("Generate",
                            "A message is generated.",
                            MakeTraceSourceAccessor(&CidcApplication::m_generateTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("Backoff",
                            "It arrives at the MAC: with CIDC a DIFS later, and with its counter.",
                            MakeTraceSourceAccessor(&CidcApplication::m_backoffTrace),
                            "ns3::CidcApplication::BackoffTracedCallback")
            .AddTraceSource("Tx",
                            "Its frame starts.",
                            MakeTraceSourceAccessor(&CidcApplication::m_txTrace),
                            "ns3::CidcApplication::TxTracedCallback")
            .AddTraceSource("Expire",
                            "It is given up unsent.",
                            MakeTraceSourceAccessor(&CidcApplication::m_expireTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("Rx",
                            "A neighbour's message is received.",
                            MakeTraceSourceAccessor(&CidcApplication::m_rxTrace),
                            "ns3::Packet::AddressTracedCallback")
            .AddTraceSource("Move",
                            "The first message at another offset is generated.",
                            MakeTraceSourceAccessor(&CidcApplication::m_moveTrace),
                            "ns3::Time::TracedCallback");
    return tid;
}

CidcApplication::CidcApplication()
    : m_random(CreateObject<UniformRandomVariable>())
{
}

CidcApplication::~CidcApplication() = default;

void
CidcApplication::Attach(Ptr<WifiNetDevice> device, Ptr<CidcCensus> census)
{
    m_device = device;
    m_census = census;
}

int64_t
CidcApplication::AssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1;
}

uint32_t
CidcApplication::GetContending() const
{
    return (m_waiting ? 1 : 0) + (Simulator::Now() < m_slotEnd ? 1 : 0);
}

void
CidcApplication::StartApplication()
{
    NS_LOG_FUNCTION(this);
    NS_ABORT_MSG_IF(!m_device, "CidcApplication has no device. Install it with CidcHelper.");
    const Ptr<WifiPhy> phy = m_device->GetPhy();
    NS_ABORT_MSG_IF(phy->GetSlot() != NanoSeconds(cidc::kMiniSlotNs) ||
                        phy->GetSifs() != NanoSeconds(cidc::kSifsNs),
                    "CidcApplication needs 802.11p at 10 MHz. Set WIFI_STANDARD_80211p.");
    NS_ABORT_MSG_IF(m_backoff != "cidc" && m_backoff != "standard",
                    "CidcApplication has no Backoff \"" << m_backoff
                                                        << "\". It has: cidc standard");
    NS_ABORT_MSG_IF(m_firstOffset >= m_interval, "FirstOffset must be less than Interval.");

    m_access = std::make_unique<CidcAccess>(m_device, PROTOCOL, m_backoff == "cidc", m_interval);
    MakeProtocol();
    if (m_protocol->IsListening())
    {
        m_listener =
            std::make_shared<CidcListener>(MakeCallback(&CidcProtocol::Sense, m_protocol.get()));
        m_listener->Register(phy);
    }
    phy->TraceConnectWithoutContext("PhyTxPsduBegin",
                                    MakeCallback(&CidcApplication::NotifyTx, this));
    GetNode()->RegisterProtocolHandler(MakeCallback(&CidcApplication::Receive, this),
                                       PROTOCOL,
                                       m_device);
    m_census->Add(this);
    if (m_warmStart)
    {
        // After all others that start now.
        m_meeting = Simulator::ScheduleNow(&CidcApplication::MeetNeighbours, this);
    }
    m_turn = Simulator::Schedule(m_protocol->GetNextTurn() - Simulator::Now(),
                                 &CidcApplication::Generate,
                                 this);
}

void
CidcApplication::MakeProtocol()
{
    cidc::MacSpec spec;
    if (m_backoff == "cidc")
    {
        spec.name = m_backoff;
        spec.estimator = m_estimator;
        spec.values.set("m", static_cast<double>(m_m));
        spec.values.set("start", m_warmStart ? "warm" : "cold");
        spec.values.set("timeout-ms", m_timeout.ToDouble(Time::MS));
        spec.values.set("horizon-us", m_horizon.ToDouble(Time::US));
    }
    spec.offsets = m_offsets == "fixed" ? "" : m_offsets;
    spec.values.set("report-bytes", static_cast<double>(m_reportBytes));
    spec.values.set("margin", m_margin);
    if (m_guard >= 0)
    {
        spec.values.set("guard", static_cast<double>(m_guard));
    }

    const cidc::Ns gapNs = m_access->GetGap().GetNanoSeconds();
    const Time drawn =
        NanoSeconds(static_cast<int64_t>(m_random->GetValue(0, m_interval.ToDouble(Time::NS))));
    m_protocol = std::make_unique<CidcProtocol>(
        CidcProtocol::Setup{
            .spec = std::move(spec),
            .framing = FramingOf(*m_device, m_packetSize),
            .gaps = m_access->IsGapFirst() ? cidc::Gaps{gapNs, 0} : cidc::Gaps{0, gapNs},
            .interval = m_interval,
            .id = m_id < 0 ? GetNode()->GetId() : static_cast<uint32_t>(m_id),
            .seed = m_seed != 0 ? m_seed : static_cast<uint64_t>(m_random->GetValue(0, 0x1p53)),
            .mobility = GetNode()->GetObject<MobilityModel>()},
        m_firstOffset.IsStrictlyNegative() ? drawn : m_firstOffset);
}

void
CidcApplication::MeetNeighbours()
{
    for (const CidcApplication* neighbour : m_census->GetNeighbours(*this))
    {
        m_protocol->Meet(*neighbour->m_protocol);
    }
}

void
CidcApplication::StopApplication()
{
    NS_LOG_FUNCTION(this);
    if (!m_protocol)
    {
        return;
    }
    if (m_arriving)
    {
        Arrive();
    }
    Expire();
    const Ptr<WifiPhy> phy = m_device->GetPhy();
    if (m_listener)
    {
        m_listener->Unregister(phy);
    }
    phy->TraceDisconnectWithoutContext("PhyTxPsduBegin",
                                       MakeCallback(&CidcApplication::NotifyTx, this));
    GetNode()->UnregisterProtocolHandler(MakeCallback(&CidcApplication::Receive, this));
    Detach();
}

void
CidcApplication::Detach()
{
    m_meeting.Cancel();
    m_turn.Cancel();
    m_arrival.Cancel();
    m_deadline.Cancel();
    if (m_census)
    {
        m_census->Remove(this);
    }
    m_listener.reset();
    m_protocol.reset();
    m_access.reset();
}

void
CidcApplication::DoDispose()
{
    // The node has disposed of its devices by now.
    Detach();
    m_arriving = nullptr;
    m_waiting = nullptr;
    m_device = nullptr;
    m_census = nullptr;
    Application::DoDispose();
}

void
CidcApplication::Generate()
{
    if (m_listener)
    {
        m_listener->Flush();
    }
    const CidcProtocol::Turn turn = m_protocol->Generate();
    NS_LOG_INFO(turn.header);
    const auto packet = Create<Packet>(m_packetSize - CidcHeader::FIXED_SIZE);
    packet->AddHeader(turn.header);
    m_arriving = packet;
    // In two steps, so that a frame that is due at that very moment starts first.
    m_arrival = Simulator::Schedule(m_access->GetLag(), [this] {
        m_arrival = Simulator::ScheduleNow(&CidcApplication::Arrive, this);
    });
    m_turn = Simulator::Schedule(m_protocol->GetNextTurn() - Simulator::Now(),
                                 &CidcApplication::Generate,
                                 this);
    if (turn.hasMoved)
    {
        m_moveTrace(Rem(Simulator::Now(), m_interval));
    }
    m_generateTrace(packet);
}

void
CidcApplication::Arrive()
{
    Expire();
    m_waiting = std::exchange(m_arriving, nullptr);
    m_generated = Simulator::Now() - m_access->GetLag();
    m_deadline = Simulator::Schedule(m_interval + TimeStep(1), &CidcApplication::Expire, this);
    const CidcDecision decision = m_protocol->Decide(m_census->CountAround(*this));
    NS_LOG_INFO("estimate=" << decision.estimate << " counter=" << decision.counter);
    m_backoffTrace(m_waiting, decision);
    m_access->Send(m_waiting->Copy(), decision.counter);
}

void
CidcApplication::Expire()
{
    if (m_waiting)
    {
        m_deadline.Cancel();
        m_access->Withdraw();
        m_expireTrace(std::exchange(m_waiting, nullptr));
    }
}

void
CidcApplication::NotifyTx(WifiConstPsduMap psdus, WifiTxVector vector, double /*powerW*/)
{
    if (!m_waiting || psdus.begin()->second->GetPayload(0)->GetUid() != m_waiting->GetUid())
    {
        return;
    }
    const Time airtime =
        WifiPhy::CalculateTxDuration(psdus, vector, m_device->GetPhy()->GetPhyBand());
    m_slotEnd = Simulator::Now() + airtime + m_access->GetLag();
    m_deadline.Cancel();
    m_txTrace(std::exchange(m_waiting, nullptr), Simulator::Now() - m_generated, airtime);
}

void
CidcApplication::Receive(Ptr<NetDevice> /*device*/,
                         Ptr<const Packet> packet,
                         uint16_t /*protocol*/,
                         const Address& from,
                         const Address& /*to*/,
                         NetDevice::PacketType /*type*/)
{
    if (packet->GetSize() < CidcHeader::FIXED_SIZE)
    {
        return;
    }
    CidcHeader header;
    packet->PeekHeader(header);
    m_protocol->Receive(header);
    m_rxTrace(packet, from);
}

} // namespace ns3
