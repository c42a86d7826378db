// A sum for each node, added to 64 nodes at a time.
#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

// They have 32 bits, so read() must come often enough.
class NodeSums {
 public:
  // After read().
  void renumber(const NodeLayout& layout) { sums_.assign(layout.words * 64, 0); }

  // In halves, which makes it vector code.
  void add(std::size_t word, Word nodes, Ns amount) {
    if (nodes == 0) return;
    const auto step = static_cast<std::int32_t>(amount);
    for (unsigned half = 0; half < 64; half += 32) {
      const auto bits = static_cast<std::uint32_t>(nodes >> half);
      std::int32_t* sums = &sums_[word * 64 + half];
      for (unsigned column = 0; column < 32; ++column)
        sums[column] += step & -static_cast<std::int32_t>((bits >> column) & 1U);
    }
  }

  // Calls `take(vehicle, sum)` for each, and starts again.
  template <typename Take>
  void read(const NodeLayout& layout, Take take) {
    for (Node node = 0; node < layout.size; ++node)
      take(layout.vehicle[node], std::exchange(sums_[node], 0));
  }

 private:
  AlignedVector<std::int32_t> sums_;
};

}  // namespace cidc::CIDC_ISA
