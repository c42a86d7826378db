#include "cidc-protocol.h"

#include "estimator/exact.h"
#include "estimator/table.h"
#include "mac/cidc.h"
#include "offset/two_hop.h"

#include "ns3/abort.h"
#include "ns3/simulator.h"

namespace ns3
{
namespace
{

// An estimator serves a fleet, and orders vehicles with equal offsets by their numbers. Here each
// vehicle has its own, in which it is number 1, and its neighbours are 0 or 2 with an identity.
constexpr cidc::Vehicle SELF = 1;

cidc::Ns
NowNs()
{
    return Simulator::Now().GetNanoSeconds();
}

template <typename Registry>
const auto&
Find(const std::string& attribute, const std::string& name)
{
    std::string names;
    for (const auto& kind : Registry::all())
    {
        if (kind.name == name)
        {
            return kind;
        }
        names += " " + kind.name;
    }
    NS_FATAL_ERROR("CidcApplication has no " << attribute << " \"" << name
                                             << "\". It has:" << names);
}

const cidc::MacSpec&
Checked(const cidc::MacSpec& spec)
{
    if (!spec.offsets.empty())
    {
        Find<cidc::Offsets>("Offsets", spec.offsets);
    }
    return spec;
}

/** The stack's last step is taken later, in Decide(). */
class NoCounter : public cidc::Mac
{
    [[nodiscard]] uint32_t counter(const cidc::Arrival& /*arrival*/) const override
    {
        return 0;
    }
};

const NoCounter NO_COUNTER;

} // namespace

double
CidcProtocol::GetDefault(const std::string& parameter)
{
    for (const auto* parameters : {&cidc::Macs::find("cidc").parameters,
                                   &cidc::Estimators::find("table").parameters,
                                   &cidc::Offsets::find("two-hop").parameters})
    {
        for (const cidc::Parameter& one : *parameters)
        {
            if (one.name == parameter && one.fallback)
            {
                return std::get<double>(*one.fallback);
            }
        }
    }
    NS_FATAL_ERROR("No part has a default for " << parameter);
}

const cidc::Defaults&
CidcProtocol::GetDefaultsWith(const std::string& offsets)
{
    return Find<cidc::Offsets>("Offsets", offsets).defaults;
}

CidcProtocol::CidcProtocol(Setup setup, Time firstOffset)
    : m_setup(std::move(setup)),
      m_cycleNs(m_setup.interval.GetNanoSeconds()),
      m_stack(Checked(m_setup.spec),
              {m_setup.spec.values, m_cycleNs, m_setup.framing, m_setup.gaps, 0, m_setup.seed},
              NO_COUNTER,
              nullptr)
{
    if (!m_setup.spec.name.empty())
    {
        m_mac = cidc::Macs::find(m_setup.spec.name).make(m_setup.spec);
        const cidc::Fleet fleet{SELF + 1, {1, m_cycleNs, m_setup.framing.txNs}};
        m_estimator = Find<cidc::Estimators>("Estimator", m_setup.spec.estimator)
                          .make(m_setup.spec.values, fleet);
    }
    m_stack.start(NowNs(), firstOffset.GetNanoSeconds());
}

Time
CidcProtocol::GetNextTurn() const
{
    return NanoSeconds(m_stack.wakeNs());
}

bool
CidcProtocol::IsListening() const
{
    return m_stack.listens();
}

CidcProtocol::Turn
CidcProtocol::Generate()
{
    const cidc::Ns nowNs = NowNs();
    const auto cycle = static_cast<int32_t>(nowNs / m_cycleNs);
    const Vector metres = m_setup.mobility ? m_setup.mobility->GetPosition() : Vector();
    const cidc::Point place{static_cast<int32_t>(std::lround(1000 * metres.x)),
                            static_cast<int32_t>(std::lround(1000 * metres.y))};
    const cidc::VehicleView view{nowNs, cycle, place, nowNs, *this, {m_inbox, m_log, 0}};

    cidc::Broadcast says;
    const bool hasMoved = m_stack.generate(view, says).hasMoved;
    const cidc::Message& message = m_stack.backOff(view, {});
    m_packet = {.generatedNs = nowNs, .cycle = cycle, .vehicle = SELF};
    // One that learns from receptions must go by those up to now.
    if (m_estimator && m_estimator->listens())
    {
        m_estimate = m_estimator->estimate(m_packet, {});
    }

    m_inbox.forgetUpTo(m_log, m_stack.forgetsUpToNs());
    m_log.forgetBefore(m_stack.forgetsUpToNs());
    return {{m_setup.id, Simulator::Now(), message.contents}, hasMoved};
}

CidcDecision
CidcProtocol::Decide(uint32_t intensity)
{
    if (!m_mac)
    {
        return {intensity, 0, 0};
    }
    if (!m_estimator->listens())
    {
        m_estimate = m_estimator->estimate(m_packet, {intensity, intensity});
    }
    return {intensity, m_estimate, m_mac->counter({m_estimate, false, 0})};
}

cidc::Velocity
CidcProtocol::velocity()
{
    const Vector metres = m_setup.mobility ? m_setup.mobility->GetVelocity() : Vector();
    return {1000 * metres.x, 1000 * metres.y};
}

void
CidcProtocol::Receive(const CidcHeader& header)
{
    const cidc::Ns generatedNs = header.GetGenerated().GetNanoSeconds();
    Learn(header.GetSender(), generatedNs);
    const std::string& report = header.GetReport();
    // A report of another length is about other slots.
    if (!IsListening() ||
        static_cast<double>(report.size()) != m_setup.spec.values.number("report-bytes"))
    {
        return;
    }
    cidc::Broadcast says;
    says.reportTag = m_stack.tagAt(generatedNs);
    says.generatedNs = generatedNs;
    says.sender = header.GetSender();
    says.reportBytes = static_cast<uint16_t>(report.size());
    says.contents = report;
    // Sense() tells when the frame was on the air. This entry adds what it said, and takes no time.
    Note(NowNs() - 1, NowNs(), true, says);
}

void
CidcProtocol::Sense(Time start, Time end, bool isDecoded)
{
    Note(start.GetNanoSeconds(), end.GetNanoSeconds(), isDecoded, {});
}

void
CidcProtocol::Note(cidc::Ns startNs, cidc::Ns endNs, bool isDecoded, const cidc::Broadcast& says)
{
    // The parts time a frame from the start of the gap before it.
    const cidc::Ns gapNs = m_setup.gaps.beforeNs;
    m_noticedNs = std::max(m_noticedNs, endNs);
    const uint32_t number = m_log.add({startNs - gapNs, endNs - gapNs, m_noticedNs}, says);
    m_inbox.add(2 * number + (isDecoded ? 1 : 0));
}

void
CidcProtocol::Meet(const CidcProtocol& neighbour)
{
    const cidc::Ns cycleStartNs = NowNs() / m_cycleNs * m_cycleNs;
    const cidc::Ns lastNs = cycleStartNs + neighbour.m_stack.wakeNs() % m_cycleNs;
    Learn(neighbour.m_setup.id, lastNs < NowNs() ? lastNs : lastNs - m_cycleNs);
}

void
CidcProtocol::Learn(uint32_t sender, cidc::Ns generatedNs)
{
    if (m_estimator)
    {
        const cidc::Vehicle side = sender < m_setup.id ? SELF - 1 : SELF + 1;
        m_estimator->hear(SELF,
                          {.generatedNs = generatedNs, .vehicle = side, .identity = sender},
                          NowNs());
    }
}

} // namespace ns3
