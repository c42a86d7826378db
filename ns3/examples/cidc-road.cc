// Vehicles stand along a road and broadcast with CIDC, on ns-3's own channel and physical layer.
// Each second it prints the share of messages that reached the neighbours within 300 m.
//
//     cidc-road --vehicles=100 --twoHop=0

#include "ns3/boolean.h"
#include "ns3/cidc-module.h"
#include "ns3/command-line.h"
#include "ns3/double.h"
#include "ns3/mobility-helper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/yans-wifi-helper.h"

#include <iostream>

using namespace ns3;

namespace
{

constexpr double NEAR_M = 300;

uint32_t g_vehicles = 80;
double g_spacing = 20;
uint64_t g_offered = 0;
uint64_t g_received = 0;

bool
IsNear(uint32_t a, uint32_t b)
{
    return a != b && g_spacing * (a > b ? a - b : b - a) <= NEAR_M;
}

void
CountOffered(uint32_t sender, Ptr<const Packet> /*packet*/)
{
    for (uint32_t receiver = 0; receiver < g_vehicles; ++receiver)
    {
        g_offered += IsNear(sender, receiver) ? 1 : 0;
    }
}

void
CountReceived(uint32_t receiver, Ptr<const Packet> packet, const Address& /*from*/)
{
    CidcHeader header;
    packet->PeekHeader(header);
    g_received += IsNear(header.GetSender(), receiver) ? 1 : 0;
}

void
Report()
{
    std::cout << Simulator::Now().GetSeconds() << " s: " << g_received << " of " << g_offered
              << " received" << std::endl;
    g_received = g_offered = 0;
    Simulator::Schedule(Seconds(1), &Report);
}

} // namespace

int
main(int argc, char* argv[])
{
    bool twoHop = true;
    Time duration = Seconds(4);
    CommandLine cmd(__FILE__);
    cmd.AddValue("vehicles", "How many there are", g_vehicles);
    cmd.AddValue("spacing", "Metres between them", g_spacing);
    cmd.AddValue("twoHop", "Whether they use two-hop offsets", twoHop);
    cmd.AddValue("duration", "Simulated time", duration);
    cmd.Parse(argc, argv);

    const NodeContainer nodes(g_vehicles);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                  "DeltaX",
                                  DoubleValue(g_spacing),
                                  "GridWidth",
                                  UintegerValue(g_vehicles));
    mobility.Install(nodes);

    // At 23 dBm, this loss lets a frame be heard for about 340 m.
    YansWifiChannelHelper channel;
    channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    channel.AddPropagationLoss("ns3::LogDistancePropagationLossModel",
                               "Exponent",
                               DoubleValue(2.3));
    YansWifiPhyHelper phy;
    phy.SetChannel(channel.Create());
    phy.Set("TxPowerStart", DoubleValue(23));
    phy.Set("TxPowerEnd", DoubleValue(23));

    // 802.11p, without the wave module.
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211p);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "NonUnicastMode",
                                 StringValue("OfdmRate6MbpsBW10MHz"));
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac", "QosSupported", BooleanValue(true));
    const NetDeviceContainer devices = wifi.Install(phy, mac, nodes);

    CidcHelper cidc;
    cidc.GetCensus()->SetAttribute("Range", DoubleValue(NEAR_M));
    cidc.SetAttribute("PacketSize", UintegerValue(300));
    if (twoHop)
    {
        cidc.UseTwoHopOffsets();
    }
    const ApplicationContainer applications = cidc.Install(devices);
    for (uint32_t i = 0; i < g_vehicles; ++i)
    {
        applications.Get(i)->TraceConnectWithoutContext("Generate",
                                                        MakeBoundCallback(&CountOffered, i));
        applications.Get(i)->TraceConnectWithoutContext("Rx", MakeBoundCallback(&CountReceived, i));
    }

    Simulator::Schedule(Seconds(1), &Report);
    Simulator::Stop(duration + NanoSeconds(1));
    Simulator::Run();
    Simulator::Destroy();
    return 0;
}
