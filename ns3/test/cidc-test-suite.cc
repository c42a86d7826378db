#include "ns3/boolean.h"
#include "ns3/cidc-module.h"
#include "ns3/double.h"
#include "ns3/mobility-helper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/test.h"
#include "ns3/uinteger.h"
#include "ns3/yans-wifi-helper.h"

#include <algorithm>
#include <map>
#include <utility>

using namespace ns3;

namespace
{

constexpr int64_t SLOT_NS = 13'000;
constexpr int64_t DIFS_NS = 58'000;
constexpr int64_t FRAME_NS = 256'000;

/** Vehicles that stand at these x on a disk of 500 m, and a log of what they do. */
class Road
{
  public:
    struct Message
    {
        uint32_t vehicle;
        int64_t generatedNs;
        uint32_t counter;
        int64_t sentNs{-1};
        int64_t expiredNs{-1};
        std::vector<uint32_t> receivers{};
    };

    Road(const std::vector<double>& places, const CidcHelper& helper)
    {
        const NodeContainer nodes(static_cast<uint32_t>(places.size()));
        const auto positions = CreateObject<ListPositionAllocator>();
        for (const double x : places)
        {
            positions->Add(Vector(x, 0, 0));
        }
        MobilityHelper mobility;
        mobility.SetPositionAllocator(positions);
        mobility.Install(nodes);

        YansWifiChannelHelper channel;
        channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
        channel.AddPropagationLoss("ns3::RangePropagationLossModel", "MaxRange", DoubleValue(500));
        YansWifiPhyHelper phy;
        phy.SetChannel(channel.Create());
        WifiHelper wifi;
        wifi.SetStandard(WIFI_STANDARD_80211p);
        wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                     "NonUnicastMode",
                                     StringValue("OfdmRate6MbpsBW10MHz"));
        WifiMacHelper mac;
        mac.SetType("ns3::AdhocWifiMac", "QosSupported", BooleanValue(true));
        applications = helper.Install(wifi.Install(phy, mac, nodes));
        CidcHelper::AssignStreams(applications, 1);

        for (uint32_t i = 0; i < applications.GetN(); ++i)
        {
            const Ptr<Application> one = applications.Get(i);
            one->TraceConnectWithoutContext("Backoff", MakeBoundCallback(&NoteArrived, this, i));
            one->TraceConnectWithoutContext("Tx", MakeBoundCallback(&NoteSent, this));
            one->TraceConnectWithoutContext("Expire", MakeBoundCallback(&NoteExpired, this));
            one->TraceConnectWithoutContext("Rx", MakeBoundCallback(&NoteReceived, this, i));
        }
    }

    void SetOffsets(const std::vector<int>& offsetsUs) const
    {
        for (uint32_t i = 0; i < offsetsUs.size(); ++i)
        {
            applications.Get(i)->SetAttribute("FirstOffset", TimeValue(MicroSeconds(offsetsUs[i])));
        }
    }

    /** \return the messages, in the order of their generation */
    std::vector<Message> RunFor(Time duration)
    {
        Simulator::Stop(duration);
        Simulator::Run();
        Simulator::Destroy();
        std::vector<Message> messages;
        for (const auto& [uid, message] : m_messages)
        {
            messages.push_back(message);
        }
        return messages;
    }

    ApplicationContainer applications;

  private:
    static int64_t NowNs()
    {
        return Simulator::Now().GetNanoSeconds();
    }

    static void NoteArrived(Road* road,
                            uint32_t vehicle,
                            Ptr<const Packet> packet,
                            const CidcDecision& decision)
    {
        CidcHeader header;
        packet->PeekHeader(header);
        road->m_messages[packet->GetUid()] = {vehicle,
                                              header.GetGenerated().GetNanoSeconds(),
                                              decision.counter};
    }

    static void NoteSent(Road* road, Ptr<const Packet> packet, Time /*delay*/, Time /*airtime*/)
    {
        road->m_messages.at(packet->GetUid()).sentNs = NowNs();
    }

    static void NoteExpired(Road* road, Ptr<const Packet> packet)
    {
        road->m_messages.at(packet->GetUid()).expiredNs = NowNs();
    }

    static void NoteReceived(Road* road,
                             uint32_t vehicle,
                             Ptr<const Packet> packet,
                             const Address& /*from*/)
    {
        road->m_messages.at(packet->GetUid()).receivers.push_back(vehicle);
    }

    std::map<uint64_t, Message> m_messages;
};

/**
 * The paper's equations (1a) to (1d), slot by slot. A slot is idle, or a DIFS and a frame.
 *
 * \return for each message when its frame starts, or -1 if the vehicle's next replaces it first
 */
std::vector<int64_t>
StartsByThePaper(const std::vector<Road::Message>& messages, uint32_t m)
{
    std::vector<int64_t> startsNs(messages.size(), -1);
    std::map<uint32_t, std::pair<size_t, uint32_t>> waiting; // by vehicle: message and counter
    size_t next = 0;
    for (int64_t slotNs = 0; next < messages.size() || !waiting.empty();)
    {
        uint32_t sending = 0;
        for (auto entry = waiting.begin(); entry != waiting.end();)
        {
            auto& [message, counter] = entry->second;
            if (--counter > 0)
            {
                ++entry;
                continue;
            }
            startsNs[message] = slotNs + DIFS_NS;
            ++sending;
            entry = waiting.erase(entry);
        }
        slotNs += sending > 0 ? DIFS_NS + FRAME_NS : SLOT_NS;
        for (; next < messages.size() && messages[next].generatedNs < slotNs; ++next)
        {
            auto& [message, counter] = waiting[messages[next].vehicle];
            message = next;
            counter = m * (static_cast<uint32_t>(waiting.size()) + sending);
        }
    }
    return startsNs;
}

class PaperTest : public TestCase
{
  public:
    PaperTest(uint32_t vehicles, uint32_t m, uint32_t cycleMs)
        : TestCase("each frame starts in the paper's slot: N = " + std::to_string(vehicles) +
                   ", M = " + std::to_string(m) + ", cycles of " + std::to_string(cycleMs) + " ms"),
          m_vehicles(vehicles),
          m_m(m),
          m_cycle(MilliSeconds(cycleMs))
    {
    }

  private:
    void DoRun() override
    {
        CidcHelper helper;
        helper.SetAttribute("Estimator", StringValue("exact"));
        helper.SetAttribute("M", UintegerValue(m_m));
        helper.SetAttribute("Interval", TimeValue(m_cycle));
        const Time duration = m_cycle * (1000 / m_vehicles);
        const auto messages = Road(std::vector<double>(m_vehicles), helper).RunFor(duration);
        const std::vector<int64_t> wanted = StartsByThePaper(messages, m_m);
        NS_TEST_ASSERT_MSG_GT(messages.size(), 990, "Each vehicle generates in each cycle");
        for (size_t i = 0; i < messages.size(); ++i)
        {
            const int64_t startNs = wanted[i] < duration.GetNanoSeconds() ? wanted[i] : -1;
            NS_TEST_ASSERT_MSG_EQ(messages[i].sentNs, startNs, "Message " << i);
        }
    }

    uint32_t m_vehicles;
    uint32_t m_m;
    Time m_cycle;
};

/**
 * The first cycle. In the second, B has learnt A's offset, and counts its message.
 *
 *     µs  0    26     84  100      340  353    411       667   1000
 *     A   g .. DIFS   ====frame====
 *     B                   g        .    DIFS   ==frame===
 *     C                                                        g
 */
class TableTest : public TestCase
{
  public:
    TableTest()
        : TestCase("a cold table counts a neighbour from the second cycle on")
    {
    }

  private:
    void DoRun() override
    {
        CidcHelper helper;
        helper.SetAttribute("WarmStart", BooleanValue(false));
        Road road({0, 0, 0}, helper);
        road.SetOffsets({0, 100, 1000});
        const auto messages = road.RunFor(MilliSeconds(150));
        NS_TEST_ASSERT_MSG_EQ(messages.size(), 6, "Two cycles");
        const std::vector<uint32_t> counters{2, 2, 2, 2, 4, 2};
        for (size_t i = 0; i < counters.size(); ++i)
        {
            NS_TEST_EXPECT_MSG_EQ(messages[i].counter, counters[i], "Message " << i);
        }
        NS_TEST_EXPECT_MSG_EQ(messages[0].sentNs, 84'000, "Two slots and the DIFS");
        NS_TEST_EXPECT_MSG_EQ(messages[1].sentNs,
                              411'000,
                              "A's busy slot, an idle one and the DIFS");
    }
};

class StayTest : public TestCase
{
  public:
    StayTest()
        : TestCase("a vehicle sends and receives only while its application runs")
    {
    }

  private:
    void DoRun() override
    {
        Road road({0, 100}, CidcHelper());
        road.SetOffsets({1000, 50'000});
        road.applications.Get(1)->SetStartTime(MilliSeconds(100));
        road.applications.Get(1)->SetStopTime(MicroSeconds(250'070));
        std::string seen;
        for (const Road::Message& message : road.RunFor(MilliSeconds(400)))
        {
            seen += std::to_string(message.vehicle) + (message.expiredNs >= 0 ? "x" : "") +
                    (message.sentNs >= 0 ? "s" : "") + (message.receivers.empty() ? " " : "r ");
        }
        NS_TEST_EXPECT_MSG_EQ(seen, "0s 0sr 1sr 0sr 1x 0s ", "Sent, received or expired");
    }
};

/** The outer two cannot hear each other, and begin in one slot. Only reports can part them. */
class TwoHopTest : public TestCase
{
  public:
    explicit TwoHopTest(uint32_t reportBytes)
        : TestCase("hidden terminals with " + std::to_string(reportBytes) + " bytes of report"),
          m_reportBytes(reportBytes)
    {
    }

  private:
    void DoRun() override
    {
        CidcHelper helper;
        helper.UseTwoHopOffsets();
        helper.SetAttribute("ReportBytes", UintegerValue(m_reportBytes));
        Road road({0, 800, 400}, helper);
        road.SetOffsets({10'000, 10'000, 60'000});
        const auto messages = road.RunFor(Seconds(10));
        const auto isLost = [](const Road::Message& one) { return one.receivers.empty(); };
        NS_TEST_EXPECT_MSG_EQ(std::count_if(messages.begin(), messages.begin() + 3, isLost),
                              2,
                              "At first they collide");
        NS_TEST_EXPECT_MSG_EQ(std::count_if(messages.end() - 30, messages.end(), isLost),
                              (m_reportBytes > 0 ? 0 : 20),
                              "In the last second");
    }

    uint32_t m_reportBytes;
};

class HeaderTest : public TestCase
{
  public:
    HeaderTest()
        : TestCase("the header is read as it was written")
    {
    }

  private:
    void DoRun() override
    {
        Packet packet;
        packet.AddHeader(CidcHeader(7, NanoSeconds(5'000'000'001), "\x85\x99"));
        NS_TEST_EXPECT_MSG_EQ(packet.GetSize(), CidcHeader::FIXED_SIZE + 2, "Size");
        CidcHeader header;
        packet.RemoveHeader(header);
        NS_TEST_EXPECT_MSG_EQ(header.GetSender(), 7, "Sender");
        NS_TEST_EXPECT_MSG_EQ(header.GetGenerated(), NanoSeconds(5'000'000'001), "Time");
        std::ostringstream text;
        header.Print(text);
        NS_TEST_EXPECT_MSG_EQ(text.str().substr(text.str().find("report")),
                              "report=o.oxx..x",
                              "Report");
    }
};

class CidcTestSuite : public TestSuite
{
  public:
    CidcTestSuite()
        : TestSuite("cidc")
    {
        AddTestCase(new PaperTest(20, 2, 100));
        AddTestCase(new PaperTest(50, 1, 30));
        AddTestCase(new PaperTest(50, 3, 25));
        AddTestCase(new PaperTest(200, 2, 100));
        AddTestCase(new PaperTest(40, 2, 10)); // past saturation
        AddTestCase(new TableTest);
        AddTestCase(new StayTest);
        AddTestCase(new TwoHopTest(6));
        AddTestCase(new TwoHopTest(0));
        AddTestCase(new HeaderTest);
    }
};

CidcTestSuite g_suite;

} // namespace
