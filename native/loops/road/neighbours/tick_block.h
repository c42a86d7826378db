// Where the vehicles are, and who is in range of whom. It is the same in every round and for every
// MAC, so they all share it.
#pragma once

#include <algorithm>
#include <bit>
#include <memory>
#include <span>

#include "core/memory.h"
#include "core/scenario.h"
#include "loops/road/nodes.h"

namespace cidc {

// Which vehicle is which node, for an epoch of several ticks. The windows are wide enough for all
// movement in it. It also covers the tick before, so frames in flight and live pairs fit the new
// windows.
struct Partition {
  Node size = 0;
  std::size_t words = 0;         // of a NodeSet. The last has no nodes, and pads the windows.
  std::size_t span = 0;          // of a row
  std::size_t longest = 0;       // window, without the padding
  std::vector<Vehicle> vehicle;  // by node, in whole words
  std::vector<std::uint32_t> windowAt;  // by node
  std::vector<std::uint32_t>
      windows;  // each in ascending order, after its length without the padding
  // By word. A window has a word only if that is near the word of the window's owner.
  std::vector<std::vector<std::uint32_t>> nearWords;

  // Between the last partition and this one. kNoNode for those who have left or are new.
  std::vector<Node> newNode;
  std::vector<Node> oldNode;

  [[nodiscard]] const std::uint32_t* window(Node node) const { return &windows[windowAt[node]]; }

  static std::uint32_t lengthOf(const std::uint32_t* window) { return window[-1]; }

  // `span` if the window lacks the node.
  [[nodiscard]] std::size_t columnOf(const std::uint32_t* window, Node node) const {
    const std::uint32_t* found = std::lower_bound(window, window + span, node / 64);
    return found != window + span && *found == node / 64 ? static_cast<std::size_t>(found - window)
                                                         : span;
  }
};

// A node during one tick. It lies before the node's rows, so that one fetch brings all.
struct NodeInfo {
  std::uint32_t windowAt;
  std::uint16_t column;  // of the node itself
  std::uint8_t stretch;
  bool isInZone;
};

// All nodes during one tick.
struct Snapshot {
  AlignedVector<std::int32_t> xMm;
  AlignedVector<std::int32_t> yMm;
  NodeSet present;
  NodeSet inZone;
  std::span<const Vehicle> entering;
  std::span<const Vehicle> leaving;
  // By node: its NodeInfo, the others in range, and those who may sense it, if they differ.
  AlignedVector<Word> rows;
  std::size_t stride = 0;
  std::size_t audibleAt = 0;

  [[nodiscard]] Point place(Node node) const { return {xMm[node], yMm[node]}; }
  [[nodiscard]] NodeInfo info(Node node) const {
    return std::bit_cast<NodeInfo>(rows[node * stride]);
  }
  [[nodiscard]] const Word* near(Node node) const { return &rows[node * stride + 1]; }
  [[nodiscard]] const Word* audible(Node node) const { return &rows[node * stride + audibleAt]; }
  void prefetch(Node node) const { cidc::prefetch(&rows[node * stride], stride); }
};

// The distance bins of 64 nodes are kept as the bits of their numbers, a word for each.
constexpr std::size_t planesFor(std::size_t bins) { return bins <= 16 ? 4 : 8; }

struct alignas(64) BinCounts : std::array<std::uint64_t, 256> {};

// Some ticks of an epoch, and the tick before them.
struct TickBlock {
  std::shared_ptr<const Partition> partition;
  std::int64_t firstTick = 0;
  std::int64_t endTick = 0;
  bool isLast = false;
  std::vector<Snapshot> snapshots;
  AlignedVector<Word> planes;  // [node][tick][column][plane]
  std::size_t planesPerRow = 0;
  AlignedVector<std::uint32_t> nearByBin;  // [node][bin], summed over the ticks but the first

  [[nodiscard]] const Snapshot& during(std::int64_t tick) const {
    return snapshots[static_cast<std::size_t>(tick - firstTick)];
  }

  [[nodiscard]] std::size_t indexOf(Node node, std::int64_t tick) const {
    return static_cast<std::size_t>(node * (endTick - firstTick) + tick - firstTick);
  }
  [[nodiscard]] const Word* planesOf(Node node, std::int64_t tick) const {
    return &planes[indexOf(node, tick) * planesPerRow];
  }
  void prefetchPlanes(Node node, std::int64_t tick) const {
    prefetch(planesOf(node, tick), planesPerRow);
  }

  void release() { partition.reset(); }
};

}  // namespace cidc
