// Takes PathLoss to the 64 nodes of a tile at once.
#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

// The nodes of a tile whose power is below `boundMw(i)`.
template <typename Bound>
Word below(const float* powersMw, Bound boundMw) {
  alignas(64) std::array<float, 64> boundsMw;
  for (std::size_t i = 0; i < 64; ++i) boundsMw[i] = boundMw(i);
  return whereBelow(powersMw, boundsMw.data());
}

class LinkBatch {
 public:
  LinkBatch(const NodeLayout& layout, const PathLoss& pathLoss)
      : layout_(layout), pathLoss_(pathLoss) {}

  // Call it whenever the nodes get new numbers.
  void renumber() {
    numbers_.assign(64 * layout_.words, 0);
    areConsecutive_.assign(layout_.words, 1);
    for (Node node = 0; node < layout_.size; ++node) {
      numbers_[node] = pathLoss_.numberOf(layout_.vehicle[node]);
      if (node % 64 != 0 && numbers_[node] != numbers_[node - 1] + 1)
        areConsecutive_[node / 64] = 0;
    }
  }

  [[nodiscard]] Receivers<64> tile(const Snapshot& places, std::size_t word) const {
    return {&places.xMm[64 * word], &places.yMm[64 * word], &numbers_[64 * word],
            areConsecutive_[word] != 0};
  }

  // As PathLoss::propagate. The powers at the sender and at absent nodes have no meaning.
  [[gnu::noinline, gnu::flatten]] void powers(const Signal& signal, const Snapshot& places,
                                              std::size_t word, float* __restrict powersMw) const {
    pathLoss_.powers(signal, tile(places, word), powersMw);
  }

 private:
  const NodeLayout& layout_;
  const PathLoss& pathLoss_;
  AlignedVector<Vehicle> numbers_;            // by node
  std::vector<std::uint8_t> areConsecutive_;  // by word
};

}  // namespace cidc::CIDC_ISA
