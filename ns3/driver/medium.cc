#include "medium.h"

namespace ns3::cidc_driver
{
namespace
{

constexpr double LIGHT_MM_PER_NS = 299.792458;

/// Longer than any flight, from 16 km.
constexpr cidc::Ns LONGEST_FLIGHT_NS = 60'000;

const Link NO_LINK;

/** A device may be newer than the frame. */
const Link&
LinkOf(const Frame& frame, DeviceIndex device)
{
    return device < frame.links.size() ? frame.links[device] : NO_LINK;
}

bool
Overlap(const Frame& a, const Frame& b, cidc::Ns bLaterNs = 0)
{
    return &a != &b && a.startNs < b.endNs + bLaterNs && b.startNs + bLaterNs < a.endNs;
}

} // namespace

Medium::Medium(const cidc::Round& round, cidc::Observer& observer, bool hasFlight)
    : m_round(round),
      m_observer(observer),
      m_nsPerMm(hasFlight ? 1 / LIGHT_MM_PER_NS : 0),
      m_propagation(cidc::makePropagation(round))
{
}

Frame&
Medium::Begin(Frame frame, const std::vector<std::optional<cidc::Vehicle>>& vehicles)
{
    if (m_frames.empty() || m_frames.back().endNs <= frame.startNs)
    {
        m_busySlotNs = frame.startNs;
    }
    if (frame.packet.counted)
    {
        m_observer.slotBusy(m_busySlotNs);
    }
    // The engine's own draws, so a message meets the same shadowing in both simulators.
    const cidc::Signal signal = m_propagation->signal(frame.packet, {}, frame.startNs, frame.from);
    frame.links.resize(vehicles.size());
    for (DeviceIndex device = 0; device < vehicles.size(); ++device)
    {
        const std::optional<cidc::Vehicle> vehicle = vehicles[device];
        if (!vehicle)
        {
            continue;
        }
        Link& link = frame.links[device];
        link.vehicle = vehicle;
        link.distanceMm = m_observer.distance(frame.packet.vehicle, *vehicle);
        link.flightNs = std::llround(link.distanceMm * m_nsPerMm);
        cidc::Link arriving{*vehicle, m_observer.place(*vehicle), link.distanceMm};
        m_propagation->propagate(signal, arriving);
        link.powerMw = arriving.powerMw;
        link.isSensed = arriving.isSensed;
        if (arriving.isBusy || device == frame.device)
        {
            m_observer.sensed(*vehicle, frame.startNs, frame.endNs);
        }
    }
    return m_frames.emplace_back(std::move(frame));
}

const Link&
Medium::GetLatest(DeviceIndex device) const
{
    return LinkOf(m_frames.back(), device);
}

void
Medium::NoteDecoded(uint64_t uid, DeviceIndex device)
{
    std::ranges::find(m_frames, uid, &Frame::uid)->links[device].isDecoded = true;
}

cidc::Ns
Medium::GetLagNs() const
{
    return 1 + std::llround(m_round.scenario.reachMm() * m_nsPerMm);
}

void
Medium::Settle(Frame& frame)
{
    const cidc::Ns nowNs = frame.endNs + GetLagNs();
    for (DeviceIndex device = 0; device < frame.links.size(); ++device)
    {
        const Link& link = frame.links[device];
        if (link.vehicle && device != frame.device && m_observer.inRange(link.distanceMm))
        {
            const int loss = link.isDecoded ? -1 : GetCause(frame, device);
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
                           const Link& link = LinkOf(other, frame.device);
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
Medium::GetCause(const Frame& frame, DeviceIndex device) const
{
    const Link& own = frame.links[device];
    if (!own.isSensed)
    {
        return cidc::TooWeak;
    }
    double sumMw = 0;
    std::pair<float, bool> strongest{0, false}; // its power, and whether it is a direct collision
    for (const Frame& other : m_frames)
    {
        const Link& link = LinkOf(other, device);
        if (!Overlap(frame, other, link.flightNs - own.flightNs))
        {
            continue;
        }
        if (other.device == device)
        {
            return cidc::ReceiverSending;
        }
        const bool isDirect = std::abs(other.startNs - frame.startNs) < cidc::kMiniSlotNs &&
                              LinkOf(other, frame.device).isSensed;
        strongest = std::max(strongest, {link.powerMw, isDirect});
        sumMw += link.powerMw;
    }
    if (sumMw <= m_round.scenario.radio.noiseMw())
    {
        return cidc::Noise;
    }
    return strongest.second ? cidc::Direct : cidc::Hidden;
}

} // namespace ns3::cidc_driver
