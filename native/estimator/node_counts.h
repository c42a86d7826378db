// A count for each node, raised or lowered for 64 nodes at a time. The changes go to one byte for
// each node, which takes half the vector instructions, and move to the totals before a byte can
// overflow.
#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

class NodeCounts {
 public:
  // All become 0.
  void reset(std::size_t words) {
    changes_.assign(64 * words, 0);
    totals_.assign(64 * words, 0);
    room_.assign(words, kMostChanges);
  }

  [[nodiscard]] std::uint16_t operator[](Node node) const {
    return static_cast<std::uint16_t>(totals_[node] + static_cast<std::int8_t>(changes_[node]));
  }

  void clear(Node node) { totals_[node] = changes_[node] = 0; }

  // To the nodes of a row, whose words `nodesOf(column)` gives.
  template <int kStep, typename Nodes>
  void add(const std::uint32_t* window, std::size_t span, Nodes nodesOf) {
    // With these copies, the compiler need not read the addresses again after each store.
    std::uint8_t* const changes = changes_.data();
    std::uint32_t* const room = room_.data();
    for (const std::size_t w : columnsOf(span)) {
      const std::size_t word = window[w];
      addWhere<kStep>(changes + 64 * word, nodesOf(w));
      if (--room[word] == 0) [[unlikely]]
        carry(word);
    }
  }

  void prefetch(std::size_t word) const { cidc::prefetch(&changes_[64 * word]); }

 private:
  static constexpr std::uint32_t kMostChanges = 127;

  [[gnu::noinline]] void carry(std::size_t word) {
    std::uint16_t* __restrict totals = &totals_[64 * word];
    std::uint8_t* __restrict changes = &changes_[64 * word];
    for (std::size_t i = 0; i < 64; ++i) {
      totals[i] = static_cast<std::uint16_t>(totals[i] + static_cast<std::int8_t>(changes[i]));
      changes[i] = 0;
    }
    room_[word] = kMostChanges;
  }

  AlignedVector<std::uint8_t> changes_;  // by node, in two's complement
  AlignedVector<std::uint16_t> totals_;  // by node
  std::vector<std::uint32_t> room_;      // by word: how many more changes its bytes can take
};

}  // namespace cidc::CIDC_ISA
