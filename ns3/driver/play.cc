#include "play.h"

#include "devices.h"
#include "protocol/draws.h"

#include "ns3/boolean.h"
#include "ns3/cidc-application.h"
#include "ns3/cidc-helper.h"
#include "ns3/double.h"
#include "ns3/integer.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-mac.h"

#include <chrono>

namespace ns3::cidc_driver
{
namespace
{

using cidc::Ns;
using cidc::Vehicle;

Ns
NowNs()
{
    return Simulator::Now().GetNanoSeconds();
}

/** Adds the time for which it lives to a sum. */
class Stopwatch
{
  public:
    explicit Stopwatch(double& seconds)
        : m_seconds(seconds)
    {
    }

    ~Stopwatch()
    {
        m_seconds += std::chrono::duration<double>(Clock::now() - m_began).count();
    }

  private:
    using Clock = std::chrono::steady_clock;

    double& m_seconds;
    Clock::time_point m_began{Clock::now()};
};

/** A MAC's parameters as the application's attributes. */
void
Configure(CidcHelper& helper, const cidc::MacSpec& spec)
{
    const cidc::Values& values = spec.values;
    const auto whole = [&](const char* name) { return static_cast<int64_t>(values.number(name)); };
    helper.SetAttribute("Backoff", StringValue(spec.name == "cidc" ? "cidc" : "standard"));
    if (spec.name == "cidc")
    {
        helper.SetAttribute("M", UintegerValue(whole("m")));
        helper.SetAttribute("Estimator", StringValue(spec.estimator));
    }
    if (spec.estimator == "table")
    {
        helper.SetAttribute(
            "Timeout",
            TimeValue(NanoSeconds(std::llround(1e6 * values.number("timeout-ms")))));
        helper.SetAttribute(
            "Horizon",
            TimeValue(NanoSeconds(std::llround(1e3 * values.numberOr("horizon-us", 0)))));
    }
    if (!spec.offsets.empty())
    {
        helper.SetAttribute("Offsets", StringValue(spec.offsets));
        helper.SetAttribute("ReportBytes", UintegerValue(whole("report-bytes")));
        helper.SetAttribute("Margin", DoubleValue(values.number("margin")));
        helper.SetAttribute("Guard", IntegerValue(values.has("guard") ? whole("guard") : -1));
    }
}

/** Brings vehicles on and off the road, and tells the observer what their applications do. */
class Player
{
  public:
    Player(const cidc::Round& round, const Options& options)
        : m_round(round),
          m_timing(round.timing),
          m_spec(round.groups[0].spec),
          m_draws(round),
          m_progress(round.control),
          m_groups(round.scenario.mobility.size()),
          m_observer(round, m_groups),
          m_medium(round, m_observer, options.hasFlight),
          m_devices(round.scenario, m_spec, m_medium, options.hasEifs),
          m_deviceOf(m_groups.size()),
          m_arriving(m_groups.size()),
          m_waiting(m_groups.size())
    {
        const auto reportBytes = static_cast<uint32_t>(m_spec.values.numberOr("report-bytes", 0));
        Configure(m_helper, m_spec);
        m_helper.SetAttribute("Interval", TimeValue(NanoSeconds(m_timing.cycleNs)));
        m_helper.SetAttribute(
            "PacketSize",
            UintegerValue(options.frameBytes - reportBytes - m_devices.GetOverhead()));
        m_helper.GetCensus()->SetRangeTest(MakeCallback(&Player::IsInRange, this));
    }

    Played Run()
    {
        KeepTime(0);
        m_ownSeconds = 0;
        double seconds = 0;
        {
            const Stopwatch watch(seconds);
            Simulator::Run();
        }
        m_progress.report();
        return {m_observer.finish(), seconds - m_ownSeconds};
    }

  private:
    struct Spare
    {
        DeviceIndex device;
        Ns sinceNs;
    };

    // It is called a nanosecond early, so that it comes before all else that happens at `nowNs`.
    void KeepTime(Ns nowNs)
    {
        const Stopwatch watch(m_ownSeconds);
        if (nowNs == m_timing.runNs)
        {
            m_observer.endRun();
            m_isOver = true;
            StopIfDone();
            return;
        }
        if (nowNs % m_timing.tickNs == 0)
        {
            BeginTick(nowNs);
        }
        if (nowNs % m_timing.cycleNs == 0)
        {
            m_observer.beginCycle(nowNs / m_timing.cycleNs);
            if (nowNs > 0)
            {
                m_progress.cycleDone();
            }
        }
        const auto next = [&](Ns stepNs) { return (nowNs / stepNs + 1) * stepNs; };
        const Ns nextNs = std::min(next(m_timing.tickNs), next(m_timing.cycleNs));
        Simulator::Schedule(NanoSeconds(nextNs - 1 - NowNs()), &Player::KeepTime, this, nextNs);
    }

    // Traffic goes on after the run, uncounted, until its last message has met its fate.
    void StopIfDone() const
    {
        if (m_isOver && m_unsettled == 0)
        {
            Simulator::Stop();
        }
    }

    void BeginTick(Ns nowNs)
    {
        const int64_t tick = nowNs / m_timing.tickNs;
        const cidc::Observer::Turnover turnover = m_observer.turnoverAt(tick);
        m_observer.beginTick(tick, turnover);
        for (const Vehicle vehicle : turnover.leaving)
        {
            m_vehicleOf[m_deviceOf[vehicle]].reset();
            m_spares.push_back({m_deviceOf[vehicle], nowNs});
        }
        for (const Vehicle vehicle : turnover.entering)
        {
            Enter(vehicle, nowNs);
        }
    }

    // ns-3 cannot take a device off its channel, and each frame costs an event at each device. So a
    // newcomer takes one that has been empty for a tick, in which its last frames have ended.
    DeviceIndex TakeDevice(Ns nowNs)
    {
        if (!m_spares.empty() && m_spares.front().sinceNs < nowNs)
        {
            const DeviceIndex device = m_spares.front().device;
            m_spares.pop_front();
            return device;
        }
        const auto device = static_cast<DeviceIndex>(m_radios.size());
        m_radios.push_back(m_devices.Add());
        m_vehicleOf.emplace_back();
        Connect(*m_radios.back()->GetMac(), "MacRx", &Player::NoteReceived, device);
        return device;
    }

    void Enter(Vehicle vehicle, Ns nowNs)
    {
        const DeviceIndex device = m_deviceOf[vehicle] = TakeDevice(nowNs);
        m_vehicleOf[device] = vehicle;
        const bool isWarm =
            nowNs == 0 && m_spec.estimator == "table" && m_spec.values.word("start") == "warm";
        m_helper.SetAttribute("WarmStart", BooleanValue(isWarm));
        m_helper.SetAttribute("Id", IntegerValue(vehicle));
        m_helper.SetAttribute("FirstOffset",
                              TimeValue(NanoSeconds(m_draws.firstOffsetNs(vehicle))));
        m_helper.SetAttribute("Seed",
                              UintegerValue(m_round.stream(cidc::Purpose::Parts).draw(vehicle, 0)));
        const Ptr<Application> application =
            m_helper.Install(NetDeviceContainer(m_radios[device])).Get(0);

        // These times count from now. It stops just before the tick in which it is gone.
        application->SetStartTime(NanoSeconds(nowNs - NowNs()));
        const int64_t endTick =
            cidc::Track(m_round.scenario.mobility, m_timing, vehicle).stay().end;
        if (endTick < m_timing.ticks)
        {
            application->SetStopTime(NanoSeconds(endTick * m_timing.tickNs - 2 - NowNs()));
        }
        Connect(*application, "Generate", &Player::NoteGenerated, vehicle);
        Connect(*application, "Backoff", &Player::NoteArrived, vehicle);
        Connect(*application, "Tx", &Player::NoteSent, vehicle);
        Connect(*application, "Expire", &Player::NoteExpired, vehicle);
        Connect(*application, "Move", &Player::NoteMoved, vehicle);
    }

    template <typename... Arguments>
    void Connect(Object& source,
                 const char* name,
                 void (Player::*note)(uint32_t, Arguments...),
                 uint32_t who)
    {
        const Callback<void, Arguments...> callback(
            [=, this](Arguments... arguments) { (this->*note)(who, arguments...); });
        const bool isThere = source.TraceConnectWithoutContext(name, callback);
        NS_ABORT_MSG_UNLESS(isThere, "This ns-3 has no trace source " << name);
    }

    bool IsInRange(Ptr<Node> a, Ptr<Node> b)
    {
        const std::optional<Vehicle> one = m_vehicleOf[a->GetId()];
        const std::optional<Vehicle> other = m_vehicleOf[b->GetId()];
        return one && other && m_observer.inRange(m_observer.distance(*one, *other));
    }

    void NoteGenerated(Vehicle vehicle, Ptr<const Packet> /*packet*/)
    {
        cidc::Packet packet = m_draws.packetOf(NowNs() / m_timing.cycleNs);
        packet.generatedNs = NowNs();
        packet.vehicle = vehicle;
        m_arriving[vehicle] = m_observer.located(packet);
        m_unsettled += m_arriving[vehicle].counted ? 1 : 0;
        m_progress.report();
    }

    void NoteArrived(Vehicle vehicle, Ptr<const Packet> /*packet*/, const CidcDecision& decision)
    {
        m_waiting[vehicle] = m_arriving[vehicle];
        m_observer.recorderOf(vehicle).generated(m_waiting[vehicle],
                                                 {decision.intensity, decision.intensity},
                                                 decision.estimate,
                                                 decision.counter);
    }

    void NoteMoved(Vehicle vehicle, Time /*offset*/)
    {
        m_observer.moved(vehicle, NowNs());
    }

    void NoteExpired(Vehicle vehicle, Ptr<const Packet> /*packet*/)
    {
        m_observer.expired(m_waiting[vehicle], NowNs());
        NoteSettled(m_waiting[vehicle]);
    }

    void NoteSent(Vehicle vehicle, Ptr<const Packet> sent, Time /*delay*/, Time airtime)
    {
        const Stopwatch watch(m_ownSeconds);
        const cidc::Packet& packet = m_waiting[vehicle];
        const Ns txNs = airtime.GetNanoSeconds();
        // The engine's transmissions begin with the gap before the frame.
        const Ns gapNs = m_round.groups[0].access.gaps.beforeNs;
        m_observer.recorderOf(vehicle).sent(packet,
                                            {.txNs = static_cast<int32_t>(txNs)},
                                            NowNs() - gapNs,
                                            gapNs);
        Frame& frame = m_medium.Begin({packet,
                                       m_observer.place(vehicle),
                                       m_deviceOf[vehicle],
                                       sent->GetUid(),
                                       NowNs(),
                                       NowNs() + txNs},
                                      m_vehicleOf);
        Simulator::Schedule(NanoSeconds(txNs + m_medium.GetLagNs()), &Player::Settle, this, &frame);
    }

    void NoteReceived(DeviceIndex device, Ptr<const Packet> packet)
    {
        m_medium.NoteDecoded(packet->GetUid(), device);
    }

    void Settle(Frame* frame)
    {
        const Stopwatch watch(m_ownSeconds);
        NoteSettled(frame->packet);
        m_medium.Settle(*frame);
    }

    void NoteSettled(const cidc::Packet& packet)
    {
        m_unsettled -= packet.counted ? 1 : 0;
        StopIfDone();
    }

    const cidc::Round& m_round;
    const cidc::Timing& m_timing;
    const cidc::MacSpec& m_spec;
    cidc::Draws m_draws;
    cidc::Progress m_progress;
    std::vector<uint8_t> m_groups; //!< all 0
    cidc::Observer m_observer;
    Medium m_medium;
    Devices m_devices;
    CidcHelper m_helper;
    std::vector<Ptr<WifiNetDevice>> m_radios;        //!< by device
    std::vector<std::optional<Vehicle>> m_vehicleOf; //!< by device
    std::deque<Spare> m_spares;
    std::vector<DeviceIndex> m_deviceOf;  //!< by vehicle
    std::vector<cidc::Packet> m_arriving; //!< by vehicle: its latest message
    std::vector<cidc::Packet> m_waiting;  //!< by vehicle: the latest to reach its MAC
    int64_t m_unsettled{0};               //!< counted messages
    bool m_isOver{false};
    double m_ownSeconds{0};
};

} // namespace

Played
Play(const cidc::Round& round, const Options& options)
{
    RngSeedManager::SetSeed(1);
    RngSeedManager::SetRun(round.stream(cidc::Purpose::Backoff).shared() >> 16U);
    Player player(round, options);
    Played played = player.Run();
    Simulator::Destroy();
    return played;
}

} // namespace ns3::cidc_driver
