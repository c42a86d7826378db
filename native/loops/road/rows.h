// Rows of nodes. Where the loop is compiled for one span, every loop over a row unrolls.
#pragma once

#include "loops/road/prelude.h"

namespace cidc::CIDC_ISA {

inline constexpr std::size_t kSpan = CIDC_SPAN;  // 0 for any

// Of a NodeLayout or a Partition.
template <typename Plan>
std::size_t spanOf(const Plan& partition) {
  return kSpan != 0 ? kSpan : partition.span;
}

inline auto columnsOf([[maybe_unused]] std::size_t span) {
#if CIDC_SPAN == 0
  return OneByOne(span);
#else
  return std::views::iota(std::size_t{0}, kSpan);
#endif
}

// One item for each node, in the order of storage. The layout must outlive its use.
template <typename T>
class PerNode {
 public:
  void reset(const NodeLayout& layout) {
    storageIndex_ = layout.storageIndex.data();
    items_.assign(layout.size, T{});
  }
  T& operator[](Node node) { return items_[storageIndex_[node]]; }
  const T& operator[](Node node) const { return items_[storageIndex_[node]]; }

 private:
  const std::uint32_t* storageIndex_ = nullptr;
  AlignedVector<T> items_;
};

// The same for rows.
class Rows {
 public:
  void reset(const NodeLayout& layout) {
    span_ = layout.span;
    storageIndex_ = layout.storageIndex.data();
    words_.assign(layout.size * span_, 0);
  }
  Word* operator[](Node node) { return &words_[storageIndex_[node] * span()]; }
  const Word* operator[](Node node) const { return &words_[storageIndex_[node] * span()]; }
  void prefetch(Node node) const { cidc::prefetch((*this)[node], span()); }

 private:
  [[nodiscard]] std::size_t span() const { return kSpan != 0 ? kSpan : span_; }

  std::size_t span_ = 0;
  const std::uint32_t* storageIndex_ = nullptr;
  AlignedVector<Word> words_;
};

// A row to work in.
class Scratch {
 public:
  void resize(std::size_t span) { any_.assign(kSpan != 0 ? 0 : span, 0); }
  Word* data() { return kSpan != 0 ? fixed_.data() : any_.data(); }
  [[nodiscard]] const Word* data() const { return kSpan != 0 ? fixed_.data() : any_.data(); }
  Word& operator[](std::size_t w) { return data()[w]; }
  Word operator[](std::size_t w) const { return data()[w]; }

 private:
  std::array<Word, kSpan> fixed_{};
  std::vector<Word> any_;
};

// Calls `visit` with the node of each bit of a row, whose words `bitsOf(column)` gives. One loop
// serves several columns, since the end of each loop is hard to predict.
template <typename Bits, typename Visit>
void forEachNodeOf(const std::uint32_t* window, std::size_t columns, Bits bitsOf, Visit visit) {
  constexpr std::size_t kMost = kSpan != 0 ? kSpan : 16;
  for (std::size_t first = 0; first < (kSpan != 0 ? kSpan : columns); first += kMost) {
    std::array<Word, kMost> row;
    unsigned open = 0;
    for (const std::size_t w : columnsOf(std::min(kMost, columns - first)))
      open |= static_cast<unsigned>((row[w] = bitsOf(first + w)) != 0) << w;
    while (open != 0) {
      const auto w = static_cast<unsigned>(std::countr_zero(open));
      const Word bits = row[w];
      open ^= static_cast<unsigned>((row[w] = bits & (bits - 1)) == 0) << w;
      visit(64 * window[first + w] + static_cast<Node>(std::countr_zero(bits)));
    }
  }
}

}  // namespace cidc::CIDC_ISA
