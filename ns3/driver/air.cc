#include "air.h"

namespace ns3::cidc_driver
{
namespace
{

constexpr double LIGHT_MM_PER_NS = 299.792458;

/// Within the disk, all frames arrive at this power.
constexpr float DISK_MW = 1;

/// Longer than any flight, from 16 km.
constexpr cidc::Ns LONGEST_FLIGHT_NS = 60'000;

const Link NO_LINK;

/** A seat may be newer than the frame. */
const Link&
LinkOf(const Frame& frame, Seat seat)
{
    return seat < frame.links.size() ? frame.links[seat] : NO_LINK;
}

bool
Overlap(const Frame& a, const Frame& b, cidc::Ns bLaterNs = 0)
{
    return &a != &b && a.startNs < b.endNs + bLaterNs && b.startNs + bLaterNs < a.endNs;
}

} // namespace

Air::Air(const cidc::Round& round, cidc::Observer& observer, bool hasFlight)
    : m_round(round),
      m_observer(observer),
      m_nsPerMm(hasFlight ? 1 / LIGHT_MM_PER_NS : 0)
{
    if (round.scenario.physical)
    {
        m_budget.emplace(round);
    }
}

Frame&
Air::Begin(Frame frame, const std::vector<std::optional<cidc::Vehicle>>& riders)
{
    if (m_frames.empty() || m_frames.back().endNs <= frame.startNs)
    {
        m_busySlotNs = frame.startNs;
    }
    if (frame.packet.counted)
    {
        m_observer.slotBusy(m_busySlotNs);
    }
    frame.links.resize(riders.size());
    for (Seat seat = 0; seat < riders.size(); ++seat)
    {
        const std::optional<cidc::Vehicle> rider = riders[seat];
        if (!rider)
        {
            continue;
        }
        Link& link = frame.links[seat];
        link.vehicle = rider;
        link.distanceMm = m_observer.distance(frame.packet.vehicle, *rider);
        link.flightNs = std::llround(link.distanceMm * m_nsPerMm);
        link.isSensed = link.distanceMm <= static_cast<float>(m_round.scenario.sensingMm);
        if (m_budget)
        {
            // The engine's own draws, so a message meets the same shadowing in both simulators.
            const cidc::Signal signal = m_budget->signal(frame.packet, {}, 0, frame.from);
            link.powerMw = m_budget->powerMw(signal, *rider, m_observer.place(*rider));
            link.isSensed = link.isSensed && m_budget->senses(link.powerMw);
        }
        else
        {
            link.powerMw = link.isSensed ? DISK_MW : 0;
        }
        if (link.isSensed || seat == frame.seat)
        {
            m_observer.sensed(*rider, frame.startNs, frame.endNs);
        }
    }
    return m_frames.emplace_back(std::move(frame));
}

const Link&
Air::GetLatest(Seat seat) const
{
    return LinkOf(m_frames.back(), seat);
}

void
Air::NoteDecoded(uint64_t uid, Seat seat)
{
    std::ranges::find(m_frames, uid, &Frame::uid)->links[seat].isDecoded = true;
}

cidc::Ns
Air::GetLagNs() const
{
    return 1 + std::llround(m_round.scenario.reachMm() * m_nsPerMm);
}

void
Air::Settle(Frame& frame)
{
    const cidc::Ns nowNs = frame.endNs + GetLagNs();
    for (Seat seat = 0; seat < frame.links.size(); ++seat)
    {
        const Link& link = frame.links[seat];
        if (link.vehicle && seat != frame.seat && m_observer.inRange(link.distanceMm))
        {
            const int loss = link.isDecoded ? -1 : GetCause(frame, seat);
            m_observer.reached(frame.packet,
                               frame.from,
                               {*link.vehicle, link.distanceMm, true, link.isSensed, loss},
                               nowNs,
                               GetLagNs());
        }
    }
    m_observer.settled(frame.packet,
                       frame.from,
                       std::ranges::any_of(m_frames, [&](const Frame& other) {
                           const Link& link = LinkOf(other, frame.seat);
                           return Overlap(frame, other) && link.vehicle &&
                                  m_observer.inRange(link.distanceMm);
                       }));
    frame.isSettled = true;

    const auto open = std::ranges::find(m_frames, false, &Frame::isSettled);
    const cidc::Ns neededFromNs =
        (open == m_frames.end() ? nowNs : open->startNs) - LONGEST_FLIGHT_NS;
    while (!m_frames.empty() && m_frames.front().endNs < neededFromNs)
    {
        m_frames.pop_front();
    }
}

// The engine's causes, in its order. ns-3 does not say whether a frame would have been lost alone,
// so noise has the blame where it is stronger than all the other frames together.
cidc::Loss
Air::GetCause(const Frame& frame, Seat seat) const
{
    const Link& own = frame.links[seat];
    if (!own.isSensed)
    {
        return cidc::TooWeak;
    }
    double sumMw = 0;
    std::pair<float, bool> strongest{0, false}; // its power, and whether it is a direct collision
    for (const Frame& other : m_frames)
    {
        const Link& link = LinkOf(other, seat);
        if (!Overlap(frame, other, link.flightNs - own.flightNs))
        {
            continue;
        }
        if (other.seat == seat)
        {
            return cidc::ReceiverSending;
        }
        const bool isDirect = std::abs(other.startNs - frame.startNs) < cidc::kMiniSlotNs &&
                              LinkOf(other, frame.seat).isSensed;
        strongest = std::max(strongest, {link.powerMw, isDirect});
        sumMw += link.powerMw;
    }
    if (sumMw <= (m_budget ? m_budget->spec().noiseMw : 0))
    {
        return cidc::Noise;
    }
    return strongest.second ? cidc::Direct : cidc::Hidden;
}

} // namespace ns3::cidc_driver
