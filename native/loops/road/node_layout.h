// One round's view of the neighbour cache: the current block and tick, and the order in which the
// round stores its nodes.
#pragma once

#include "loops/road/neighbours/tick_block.h"

namespace cidc {

struct NodeLayout {
  std::shared_ptr<const TickBlock> block;
  const Partition* partition = nullptr;
  const Snapshot* now = nullptr;
  std::int64_t tick = 0;
  Node size = 0;  // these five are the partition's
  std::size_t words = 0;
  std::size_t span = 0;
  const Vehicle* vehicle = nullptr;
  const std::uint32_t* windows = nullptr;
  bool isLarge = false;  // beyond the nearest caches
  bool isHuge = false;   // beyond all

  // What belongs to a sender is stored in the order of the offsets. A cycle then
  // goes through memory from start to end, where the order of the nodes would make it jump about.
  std::vector<std::uint32_t> storageIndex;  // by node
  std::vector<Node> inStorageOrder;

  // The block must have the current partition, unless there is none yet.
  void enter(std::shared_ptr<const TickBlock> next);
  void turnTo(std::int64_t next);
  void orderStorage(const std::vector<Ns>& offsetsByNode, Ns cycleNs);
  // Copies the current rows into that order. That pays where they never change.
  void orderRows();

  // These are the current snapshot's.
  [[nodiscard]] NodeInfo info(Node node) const { return std::bit_cast<NodeInfo>(*rowsOf(node)); }
  [[nodiscard]] const std::uint32_t* window(Node node) const {
    return windows + info(node).windowAt;
  }
  [[nodiscard]] const Word* near(Node node) const { return rowsOf(node) + 1; }
  [[nodiscard]] const Word* audible(Node node) const { return rowsOf(node) + audibleAt_; }
  void prefetch(Node node, std::size_t columns) const { cidc::prefetch(rowsOf(node), 1 + columns); }

 private:
  [[nodiscard]] const Word* rowsOf(Node node) const {
    return rows_ + stride_ * (hasOrderedRows_ ? storageIndex[node] : node);
  }

  const Word* rows_ = nullptr;
  std::size_t stride_ = 0;
  std::size_t audibleAt_ = 0;
  bool hasOrderedRows_ = false;
  AlignedVector<Word> orderedRows_;
};

// Moves rows from one partition to the next.
class Renumbering {
 public:
  Renumbering(const NodeLayout& old, const NodeLayout& next)
      : from(old), to(next), newNode(next.partition->newNode), columns_(next.words, kNoColumn) {}

  // The old node whose rows the calls that follow move.
  void select(Node owner);

  // Calls `moved(column, bit)` for each node of a column, or `dropped(old node)` if the new window
  // lacks it.
  template <typename Moved, typename Dropped>
  void move(std::size_t column, Word nodes, Moved moved, Dropped dropped) const {
    const Node* newNodes = newNode.data();
    forEachNode(nodes, oldWindow_[column], [&](Node old) {
      const Node node = newNodes[old];
      if (node != kNoNode && columns_[node / 64] != kNoColumn) {
        moved(columns_[node / 64], bitOf(node));
      } else {
        dropped(old);
      }
    });
  }

  [[nodiscard]] NodeSet moved(const NodeSet& set) const;

  const NodeLayout& from;
  const NodeLayout& to;
  const std::vector<Node>& newNode;  // by old node; kNoNode for those who have left

 private:
  static constexpr std::uint32_t kNoColumn = ~std::uint32_t{0};

  std::vector<std::uint32_t> columns_;  // by word, in the new window
  const std::uint32_t* oldWindow_ = nullptr;
  std::span<const std::uint32_t> newWindow_;
};

}  // namespace cidc
