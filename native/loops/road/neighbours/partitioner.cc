#include "loops/road/neighbours/partitioner.h"

#include <algorithm>
#include <utility>

namespace cidc {
namespace {

constexpr std::size_t kNodesPerPiece = 4096;

// Beyond this the survey needs only an estimate of the span.
constexpr std::size_t kMostMeasuredTiles = 64;

using Iterator = std::vector<Vehicle>::const_iterator;

std::span<const Vehicle> between(Iterator first, Iterator end) {
  return {first == end ? nullptr : &*first, static_cast<std::size_t>(end - first)};
}

}  // namespace

Partitioner::Partitioner(const Scenario& scenario, const Timing& timing, ThreadPool& pool)
    : scenario_(scenario),
      timing_(timing),
      pool_(pool),
      ticks_(scenario.mobility.moves() ? timing.ticks : 1),
      stays_(scenario.mobility.size()),
      nodes_(scenario.mobility.size()) {
  for (Vehicle v = 0; v < stays_.size(); ++v) {
    stays_[v] = Track(scenario.mobility, timing, v).stay();
    if (stays_[v].first < stays_[v].end) byFirst_.push_back(v);
  }
  byEnd_ = byFirst_;
  if (scenario.mobility.layout != Mobility::Layout::Tracks) return;
  std::ranges::stable_sort(byFirst_,
                           [&](Vehicle a, Vehicle b) { return stays_[a].first < stays_[b].first; });
  std::ranges::stable_sort(byEnd_,
                           [&](Vehicle a, Vehicle b) { return stays_[a].end < stays_[b].end; });
}

std::span<const Vehicle> Partitioner::entering(std::int64_t tick) const {
  const auto at = [&](std::int64_t from) {
    return std::ranges::partition_point(byFirst_,
                                        [&](Vehicle v) { return stays_[v].first < from; });
  };
  return between(at(tick), at(tick + 1));
}

std::span<const Vehicle> Partitioner::leaving(std::int64_t tick) const {
  const auto at = [&](std::int64_t from) {
    return std::ranges::partition_point(byEnd_, [&](Vehicle v) { return stays_[v].end < from; });
  };
  return between(at(tick), at(tick + 1));
}

Tiling Partitioner::arrange(std::int64_t tick) {
  const Stay epoch{std::max<std::int64_t>(0, tick - 1), std::min(ticks_, tick + kEpochTicks)};
  if (tick == 0) {
    members_.clear();
    admitted_ = 0;
  }
  std::erase_if(members_, [&](Vehicle v) { return stays_[v].end <= epoch.first; });
  while (admitted_ < byFirst_.size() && stays_[byFirst_[admitted_]].first < epoch.end)
    members_.push_back(byFirst_[admitted_++]);
  std::vector<Box> boxes(members_.size());
  pool_.forStretches(boxes.size(), kNodesPerPiece, [&](std::size_t from, std::size_t to) {
    for (std::size_t i = from; i < to; ++i) {
      const Stay stay = stays_[members_[i]];
      boxes[i] = Track(scenario_.mobility, timing_, members_[i])
                     .box({std::max(stay.first, epoch.first), std::min(stay.end, epoch.end)});
    }
  });
  Tiling tiling(members_, boxes, scenario_, pool_);
  members_ = tiling.byNode();
  return tiling;
}

Partitioner::Order Partitioner::orderOf(const Tiling& tiling) {
  Order order{tiling.byNode(), std::vector<Tiling::Tile>(tiling.tiles())};
  pool_.forStretches(tiling.tiles(), kNodesPerPiece / 64, [&](std::size_t from, std::size_t to) {
    for (std::size_t word = from; word < to; ++word) order.tiles[word] = tiling.tile(word);
  });
  return order;
}

std::size_t Partitioner::Order::longest() const {
  std::size_t most = 0;
  for (const Tiling::Tile& tile : tiles) {
    for (const auto& window : tile.windows) most = std::max(most, window.size());
  }
  return most;
}

SceneSize Partitioner::survey(const Control& control) {
  SceneSize most;
  for (std::int64_t tick = 0; tick < ticks_; tick += kEpochTicks) {
    control.stopIfCancelled();
    const Tiling tiling = arrange(tick);
    std::size_t span = tiling.mostNear();
    if (span > most.span && span <= kMostMeasuredTiles) {
      Order order = orderOf(tiling);
      span = order.longest();
      if (ticks_ <= kEpochTicks) first_ = std::move(order);
    }
    most = {std::max(most.nodes, tiling.byNode().size()), std::max(most.span, span)};
  }
  return most;
}

Partition Partitioner::partitionFrom(std::int64_t tick, std::size_t leastSpan) {
  Order order = first_ ? *std::exchange(first_, std::nullopt) : orderOf(arrange(tick));
  Partition partition;
  partition.size = static_cast<Node>(order.byNode.size());
  partition.words = order.tiles.size() + 1;
  partition.longest = order.longest();
  partition.span = std::max(leastSpan, partition.longest);
  partition.vehicle = std::move(order.byNode);
  partition.vehicle.resize(64 * partition.words);
  partition.windowAt.reserve(64 * partition.words);
  for (Tiling::Tile& tile : order.tiles) {
    for (const std::uint8_t index : tile.windowOf)
      partition.windowAt.push_back(
          static_cast<std::uint32_t>(partition.windows.size() + 1 + index * (partition.span + 1)));
    for (std::vector<std::uint32_t>& window : tile.windows) {
      partition.windows.push_back(static_cast<std::uint32_t>(window.size()));
      partition.windows.insert(partition.windows.end(), window.begin(), window.end());
      partition.windows.insert(partition.windows.end(), partition.span - window.size(),
                               static_cast<std::uint32_t>(partition.words - 1));
    }
    partition.nearWords.push_back(std::move(tile.near));
  }

  partition.newNode.assign(tick == 0 ? 0 : nodeCount_, kNoNode);
  partition.oldNode.assign(partition.size, kNoNode);
  for (Node node = 0; node < partition.size; ++node) {
    const Vehicle vehicle = partition.vehicle[node];
    if (stays_[vehicle].first < tick)
      partition.newNode[partition.oldNode[node] = nodes_[vehicle]] = node;
    nodes_[vehicle] = node;
  }
  nodeCount_ = partition.size;
  return partition;
}

}  // namespace cidc
