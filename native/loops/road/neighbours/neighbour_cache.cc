#include "loops/road/neighbours/neighbour_cache.h"

#include <cmath>

namespace cidc {
namespace {

constexpr double kBlockBytes = 100e6;
constexpr std::size_t kWordsPerPiece = 4096;  // of rows in a tick

}  // namespace

double NeighbourCache::tickBytes(const SceneSize& scene) const {
  const std::size_t rows = (scenario_.radio.sensingMm != scenario_.rangeMm ? 2 : 1) +
                           planesFor(static_cast<std::size_t>(scenario_.bins()));
  return 8.0 * static_cast<double>(scene.nodes) * static_cast<double>(2 + rows * scene.span);
}

std::int64_t NeighbourCache::ticksPerBlock(const SceneSize& scene) const {
  const double fit = std::max(2.0, kBlockBytes / (1 + tickBytes(scene)) - 1);
  return ceilDiv(Partitioner::kEpochTicks, std::llround(std::ceil(Partitioner::kEpochTicks / fit)));
}

double NeighbourCache::bytes(const SceneSize& scene) const {
  // One block is played while the next is made, and the links of the one before may still be
  // counted.
  const auto ticks =
      static_cast<double>(scenario_.mobility.moves() ? 3 * (ticksPerBlock(scene) + 1) : 1);
  return ticks * tickBytes(scene) + 100.0 * static_cast<double>(scene.nodes) +
         28.0 * static_cast<double>(scenario_.mobility.size());
}

std::shared_ptr<const TickBlock> NeighbourCache::next(const TickBlock* before,
                                                      std::size_t leastSpan, Locate locate,
                                                      const Control& control) {
  const std::int64_t tick = before != nullptr ? before->endTick : 0;
  const std::int64_t intoEpoch = tick % Partitioner::kEpochTicks;
  std::shared_ptr<TickBlock> made = blocks_.take();
  TickBlock& block = *made;
  block.partition = before != nullptr && intoEpoch != 0
                        ? before->partition
                        : std::make_shared<Partition>(partitioner_.partitionFrom(tick, leastSpan));
  const Partition& partition = *block.partition;
  block.firstTick = std::max<std::int64_t>(0, tick - 1);
  block.endTick = std::min({partitioner_.ticks(), tick - intoEpoch + Partitioner::kEpochTicks,
                            tick + ticksPerBlock({partition.size, partition.longest})});
  block.isLast = block.endTick == partitioner_.ticks();
  prepare(block);
  pool_.forStretches(partition.size, 1024, [&](Node from, Node to) { place(block, from, to); });
  pool_.forStretches(partition.size, kWordsPerPiece / partition.span + 1, [&](Node from, Node to) {
    control.stopIfCancelled();
    locate(scenario_, block, from, to);
  });
  return made;
}

void NeighbourCache::prepare(TickBlock& block) const {
  const Partition& partition = *block.partition;
  const auto ticks = static_cast<std::size_t>(block.endTick - block.firstTick);
  // What an array holds is of no use, so a larger one need not take it over.
  const auto resize = [](auto& array, std::size_t size) {
    array.clear();
    if (size > array.capacity()) array.reserve(size + size / 8);
    array.resize(size);
  };
  block.snapshots.resize(std::max(ticks, block.snapshots.size()));
  for (std::int64_t tick = block.firstTick; tick < block.endTick; ++tick) {
    Snapshot& snapshot = block.snapshots[static_cast<std::size_t>(tick - block.firstTick)];
    snapshot.xMm.assign(64 * partition.words, 0);
    snapshot.yMm.assign(64 * partition.words, 0);
    snapshot.present = snapshot.inZone = NodeSet(partition.words);
    snapshot.entering = partitioner_.entering(tick);
    snapshot.leaving = partitioner_.leaving(tick);
    snapshot.audibleAt = 1 + (scenario_.radio.sensingMm != scenario_.rangeMm ? partition.span : 0);
    snapshot.stride = snapshot.audibleAt + partition.span;
    resize(snapshot.rows, partition.size * snapshot.stride);
  }
  block.planesPerRow = partition.span * planesFor(static_cast<std::size_t>(scenario_.bins()));
  resize(block.planes, partition.size * ticks * block.planesPerRow);
  resize(block.nearByBin,
         ticks > 1 ? partition.size * static_cast<std::size_t>(scenario_.bins()) : 0);
}

// `from` and `to` must not share a word with another thread's.
void NeighbourCache::place(TickBlock& block, Node from, Node to) const {
  for (Node node = from; node < to; ++node) {
    const Vehicle vehicle = block.partition->vehicle[node];
    const Stay stay = partitioner_.stay(vehicle);
    Track track(scenario_.mobility, timing_, vehicle);
    for (std::int64_t tick = std::max(stay.first, block.firstTick);
         tick < std::min(stay.end, block.endTick); ++tick) {
      Snapshot& snapshot = block.snapshots[static_cast<std::size_t>(tick - block.firstTick)];
      const Point at = track.at(tick);
      snapshot.xMm[node] = at.xMm;
      snapshot.yMm[node] = at.yMm;
      snapshot.present.add(node);
      if (scenario_.inZone(at)) snapshot.inZone.add(node);
    }
  }
}

}  // namespace cidc
