#include "loops/road/node_layout.h"

#include <numeric>

namespace cidc {

void NodeLayout::enter(std::shared_ptr<const TickBlock> next) {
  block = std::move(next);
  partition = block->partition.get();
  turnTo(block->firstTick);
  size = partition->size;
  words = partition->words;
  span = partition->span;
  vehicle = partition->vehicle.data();
  windows = partition->windows.data();
  isLarge = size > 1000;
  isHuge = size > 30'000;
}

void NodeLayout::turnTo(std::int64_t next) {
  tick = next;
  now = &block->during(tick);
  if (!hasOrderedRows_) rows_ = now->rows.data();
  stride_ = now->stride;
  audibleAt_ = now->audibleAt;
}

void NodeLayout::orderRows() {
  orderedRows_.resize(now->rows.size());
  for (Node node = 0; node < size; ++node)
    std::copy_n(rowsOf(node), stride_, &orderedRows_[storageIndex[node] * stride_]);
  rows_ = orderedRows_.data();
  hasOrderedRows_ = true;
}

// About the right order will do, so it sorts only into buckets.
void NodeLayout::orderStorage(const std::vector<Ns>& offsetsByNode, Ns cycleNs) {
  const std::size_t buckets = size / 2 + 1;
  const double perNs = static_cast<double>(buckets - 1) / static_cast<double>(cycleNs);
  std::vector<std::uint32_t> next(buckets + 1);
  storageIndex.resize(size);
  inStorageOrder.resize(size);
  for (Node node = 0; node < size; ++node) {
    const auto offsetNs = static_cast<double>(std::min(offsetsByNode[node], cycleNs));
    storageIndex[node] = static_cast<std::uint32_t>(offsetNs * perNs);
    ++next[storageIndex[node] + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (Node node = 0; node < size; ++node)
    inStorageOrder[storageIndex[node] = next[storageIndex[node]]++] = node;
}

void Renumbering::select(Node owner) {
  for (const std::uint32_t word : newWindow_) columns_[word] = kNoColumn;
  oldWindow_ = from.partition->window(owner);
  newWindow_ = {to.partition->window(newNode[owner]), to.span};
  for (std::uint32_t column = 0; column < to.span; ++column) columns_[newWindow_[column]] = column;
}

NodeSet Renumbering::moved(const NodeSet& set) const {
  NodeSet result(to.words);
  for (std::size_t w = 0; w < from.words; ++w)
    forEachNode(set.word(w), w, [&](Node old) { result.add(newNode[old]); });
  return result;
}

}  // namespace cidc
