#include "loops/road/atlas/atlas.h"

#include <cmath>

namespace cidc {
namespace {

constexpr double kSliceBytes = 100e6;
constexpr std::size_t kWordsPerPiece = 4096;  // of rows in a tick

}  // namespace

double Atlas::tickBytes(const Crowd& crowd) const {
  const std::size_t rows = (scenario_.sensingMm != scenario_.rangeMm ? 2 : 1) +
                           planesFor(static_cast<std::size_t>(scenario_.bins()));
  return 8.0 * static_cast<double>(crowd.seats) * static_cast<double>(2 + rows * crowd.span);
}

std::int64_t Atlas::ticksPerSlice(const Crowd& crowd) const {
  const double fit = std::max(2.0, kSliceBytes / (1 + tickBytes(crowd)) - 1);
  return ceilDiv(Usher::kEpochTicks, std::llround(std::ceil(Usher::kEpochTicks / fit)));
}

double Atlas::bytes(const Crowd& crowd) const {
  // One slice is played while the next is made, and the one before may still be audited.
  const auto ticks =
      static_cast<double>(scenario_.mobility.moves() ? 3 * (ticksPerSlice(crowd) + 1) : 1);
  return ticks * tickBytes(crowd) + 100.0 * static_cast<double>(crowd.seats) +
         28.0 * static_cast<double>(scenario_.mobility.size());
}

std::shared_ptr<const Slice> Atlas::next(const Slice* before, std::size_t leastSpan, Locate locate,
                                         const Control& control) {
  const std::int64_t tick = before != nullptr ? before->endTick : 0;
  const std::int64_t intoEpoch = tick % Usher::kEpochTicks;
  std::shared_ptr<Slice> made = spares_.take();
  Slice& slice = *made;
  slice.plan = before != nullptr && intoEpoch != 0
                   ? before->plan
                   : std::make_shared<SeatPlan>(usher_.planFrom(tick, leastSpan));
  const SeatPlan& plan = *slice.plan;
  slice.firstTick = std::max<std::int64_t>(0, tick - 1);
  slice.endTick = std::min({usher_.ticks(), tick - intoEpoch + Usher::kEpochTicks,
                            tick + ticksPerSlice({plan.size, plan.longest})});
  slice.isLast = slice.endTick == usher_.ticks();
  prepare(slice);
  crew_.forStretches(plan.size, 1024, [&](Seat from, Seat to) { place(slice, from, to); });
  crew_.forStretches(plan.size, kWordsPerPiece / plan.span + 1, [&](Seat from, Seat to) {
    control.stopIfCancelled();
    locate(scenario_, slice, from, to);
  });
  return made;
}

void Atlas::prepare(Slice& slice) const {
  const SeatPlan& plan = *slice.plan;
  const auto ticks = static_cast<std::size_t>(slice.endTick - slice.firstTick);
  // What an array holds is of no use, so a larger one need not take it over.
  const auto resize = [](auto& array, std::size_t size) {
    array.clear();
    if (size > array.capacity()) array.reserve(size + size / 8);
    array.resize(size);
  };
  slice.snapshots.resize(std::max(ticks, slice.snapshots.size()));
  for (std::int64_t tick = slice.firstTick; tick < slice.endTick; ++tick) {
    Snapshot& snapshot = slice.snapshots[static_cast<std::size_t>(tick - slice.firstTick)];
    snapshot.xMm.assign(64 * plan.words, 0);
    snapshot.yMm.assign(64 * plan.words, 0);
    snapshot.present = snapshot.inZone = SeatSet(plan.words);
    snapshot.entering = usher_.entering(tick);
    snapshot.leaving = usher_.leaving(tick);
    snapshot.audibleAt = 1 + (scenario_.sensingMm != scenario_.rangeMm ? plan.span : 0);
    snapshot.stride = snapshot.audibleAt + plan.span;
    resize(snapshot.rows, plan.size * snapshot.stride);
  }
  slice.planesPerRow = plan.span * planesFor(static_cast<std::size_t>(scenario_.bins()));
  resize(slice.planes, plan.size * ticks * slice.planesPerRow);
  resize(slice.nearByBin, ticks > 1 ? plan.size * static_cast<std::size_t>(scenario_.bins()) : 0);
}

// `from` and `to` must not share a word with another thread's.
void Atlas::place(Slice& slice, Seat from, Seat to) const {
  for (Seat seat = from; seat < to; ++seat) {
    const Vehicle vehicle = slice.plan->vehicle[seat];
    const Stay stay = usher_.stay(vehicle);
    Track track(scenario_.mobility, timing_, vehicle);
    for (std::int64_t tick = std::max(stay.first, slice.firstTick);
         tick < std::min(stay.end, slice.endTick); ++tick) {
      Snapshot& snapshot = slice.snapshots[static_cast<std::size_t>(tick - slice.firstTick)];
      const Point at = track.at(tick);
      snapshot.xMm[seat] = at.xMm;
      snapshot.yMm[seat] = at.yMm;
      snapshot.present.add(seat);
      if (scenario_.inZone(at)) snapshot.inZone.add(seat);
    }
  }
}

}  // namespace cidc
