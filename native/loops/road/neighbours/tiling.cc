#include "loops/road/neighbours/tiling.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace cidc {
namespace {

constexpr std::size_t kNodesWorthAThread = 50'000;

}  // namespace

Tiling::Tiling(std::span<const Vehicle> vehicles, std::span<const Box> boxes,
               const Scenario& scenario, ThreadPool& pool)
    : reachMm_(scenario.reachMm() + 10.0),  // beyond the rounding of places and distances
      ringMm_(scenario.mobility.ringMm),
      vehicles_(vehicles.size()),
      boxes_(vehicles.size()),
      tileBoxes_(tiles()) {
  if (vehicles.empty()) return;
  std::vector<Key> keys(vehicles.size());
  for (std::uint32_t i = 0; i < keys.size(); ++i) {
    keys[i] = {static_cast<std::int32_t>(boxes[i].xMm), static_cast<std::int32_t>(boxes[i].yMm),
               vehicles[i], i};
  }
  branches_.resize(2 * tiles() - 1);
  split(0, 0, keys, boxes, pool);
}

// NOLINTBEGIN(misc-no-recursion): each level has at most two thirds of the tiles
void Tiling::split(std::size_t index, std::uint32_t first, std::span<Key> keys,
                   std::span<const Box> boxes, ThreadPool& pool) {
  Point low{keys[0].xMm, keys[0].yMm};
  Point high = low;
  for (const Key& key : keys) {
    low = {std::min(low.xMm, key.xMm), std::min(low.yMm, key.yMm)};
    high = {std::max(high.xMm, key.xMm), std::max(high.yMm, key.yMm)};
  }
  const double width = 1.0 + high.xMm - low.xMm;
  const double height = 1.0 + high.yMm - low.yMm;
  const auto along = width >= height ? &Key::xMm : &Key::yMm;
  const auto isBefore = [along](const Key& a, const Key& b) {
    return std::tie(a.*along, a.vehicle) < std::tie(b.*along, b.vehicle);
  };
  const auto count = static_cast<std::uint32_t>((keys.size() + 63) / 64);
  Branch& branch =
      branches_[index] = {.box = boxes[keys[0].index], .first = first, .end = first + count};
  if (count == 1) {
    std::ranges::sort(keys, isBefore);
    for (std::size_t i = 0; i < keys.size(); ++i) {
      vehicles_[std::size_t{first} * 64 + i] = keys[i].vehicle;
      branch.box = branch.box.with(boxes_[std::size_t{first} * 64 + i] = boxes[keys[i].index]);
    }
    tileBoxes_[first] = branch.box;
    return;
  }

  // The cut is between two columns of square tiles, which have the fewest neighbours.
  const double aspect = std::max(width, height) / std::min(width, height);
  const double columns = std::clamp(std::round(std::sqrt(count * aspect)), 2.0, 1.0 * count);
  const auto before =
      static_cast<std::size_t>(std::round(count * std::floor(columns / 2) / columns));
  branch.middle = first + static_cast<std::uint32_t>(before);
  if (!std::ranges::is_sorted(keys, isBefore))
    std::nth_element(keys.begin(), keys.begin() + static_cast<std::ptrdiff_t>(64 * before),
                     keys.end(), isBefore);
  const auto half = [&](std::size_t which) {
    if (which == 0) return split(index + 1, first, keys.first(64 * before), boxes, pool);
    split(index + 2 * before, branch.middle, keys.subspan(64 * before), boxes, pool);
  };
  if (keys.size() > kNodesWorthAThread) {
    pool.forEach(2, half);
  } else {
    half(0);
    half(1);
  }
  branch.box = branches_[index + 1].box.with(branches_[index + 2 * before].box);
}

// Calls `visit(first, end)` for runs of tiles.
template <typename Visit>
void Tiling::forEachNear(std::size_t index, const Box& box, Visit visit) const {
  const Branch& branch = branches_[index];
  if (!inReach(box, branch.box)) return;
  if (branch.end == branch.first + 1 || inReach(box, branch.box, 1))
    return visit(branch.first, branch.end);
  forEachNear(index + 1, box, visit);
  forEachNear(index + 2 * std::size_t{branch.middle - branch.first}, box, visit);
}
// NOLINTEND(misc-no-recursion)

bool Tiling::inReach(const Box& a, const Box& b, double sign) const {
  const double alongMm = std::abs(a.xMm - b.xMm);
  const double dx = std::max(
      0.0, std::min(alongMm, std::abs(ringMm_ - alongMm)) + sign * (a.halfXMm + b.halfXMm));
  const double dy = std::max(0.0, std::abs(a.yMm - b.yMm) + sign * (a.halfYMm + b.halfYMm));
  return dx * dx + dy * dy <= reachMm_ * reachMm_;
}

std::size_t Tiling::mostNear() const {
  std::size_t most = 0;
  for (const Box& box : tileBoxes_) {
    std::size_t count = 0;
    forEachNear(0, box, [&](std::uint32_t first, std::uint32_t end) { count += end - first; });
    most = std::max(most, count);
  }
  return most;
}

Tiling::Tile Tiling::tile(std::size_t word) const {
  const auto nodesOf = [&](std::size_t of) {
    return std::span(boxes_).subspan(64 * of, std::min<std::size_t>(64, boxes_.size() - 64 * of));
  };
  Tile tile{};
  forEachNear(0, tileBoxes_[word], [&](std::uint32_t first, std::uint32_t end) {
    while (first < end) tile.near.push_back(first++);
  });
  // Whoever was in reach of one node is likely to be in reach of the next.
  std::vector<const Box*> witnesses;
  for (const std::uint32_t other : tile.near) witnesses.push_back(nodesOf(other).data());
  std::vector<std::uint32_t> window;
  std::size_t node = 0;
  for (const Box& box : nodesOf(word)) {
    window.clear();
    for (std::size_t i = 0; i < tile.near.size(); ++i) {
      if (!inReach(box, *witnesses[i])) {
        if (!inReach(box, tileBoxes_[tile.near[i]])) continue;
        const std::span<const Box> others = nodesOf(tile.near[i]);
        const auto found =
            std::ranges::find_if(others, [&](const Box& other) { return inReach(box, other); });
        if (found == others.end()) continue;
        witnesses[i] = &*found;
      }
      window.push_back(tile.near[i]);
    }
    if (tile.windows.empty() || tile.windows.back() != window) tile.windows.push_back(window);
    tile.windowOf[node++] = static_cast<std::uint8_t>(tile.windows.size() - 1);
  }
  return tile;
}

}  // namespace cidc
