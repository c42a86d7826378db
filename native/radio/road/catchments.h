// For each tile, a circle from outside which no signal reaches it during a tick.
#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

struct Catchment {
  std::int64_t tick = -1;
  Point centre;
  float radiusMm2 = 0;
};

class Catchments {
 public:
  Catchments(std::int32_t ringMm, std::int32_t farthestMm)
      : ringMm_(ringMm), farthestMm_(farthestMm) {}

  void renumber(const NodeLayout& layout) { byWord_.assign(layout.words, {}); }

  // The tile must have a node that is present.
  Catchment of(const Snapshot& places, std::int64_t tick, std::uint32_t word) {
    if (byWord_[word].tick != tick) [[unlikely]]
      byWord_[word] = find(places, tick, word);
    return byWord_[word];
  }

 private:
  // A tile's nodes are in the order of their places, so the middle one is near its centre.
  [[gnu::noinline, nodiscard]] Catchment find(const Snapshot& places, std::int64_t tick,
                                              std::uint32_t word) const {
    const Word present = places.present.word(word);
    const int middle =
        present >> 32U != 0 ? 32 + std::countr_zero(present >> 32U) : std::countr_zero(present);
    const Point centre = places.place(64 * word + static_cast<Node>(middle));
    float mostMm2 = 0;
    forEachNode(present, word, [&](Node node) {
      mostMm2 = std::max(mostMm2, squaredDistanceMm2(centre, places.place(node), ringMm_));
    });
    // The factor allows for the rounding of distances.
    const double radiusMm = 1.00001 * (std::sqrt(double{mostMm2}) + farthestMm_);
    return {tick, centre, static_cast<float>(radiusMm * radiusMm)};
  }

  std::int32_t ringMm_;
  std::int32_t farthestMm_;
  std::vector<Catchment> byWord_;
};

}  // namespace cidc::CIDC_ISA
