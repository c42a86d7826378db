// Who is within range of whom, and in which distance bin.
#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

// The bin of each of 64 nodes as seen from `centre`, or 255 beyond `rangeMm`. It is distanceMm()
// and binOf() in a form that compilers turn into vector code.
// Up to 4 km, multiplying by the inverse of the width is exact enough to replace the division.
template <bool kShort>
inline void binsOf(const std::int32_t* xMm, const std::int32_t* yMm, Point centre,
                   std::int32_t ringMm, std::int32_t rangeMm, std::int32_t binMm,
                   std::uint8_t* __restrict bins) {
  const auto beyond = static_cast<float>(rangeMm + 1);
  const auto bin = static_cast<float>(binMm);
  const float inverse = 1 / bin;
  for (unsigned column = 0; column < 64; ++column) {
    const std::int32_t distance =
        cappedDistanceMm({xMm[column], yMm[column]}, centre, ringMm, beyond);
    const auto index =
        static_cast<std::int32_t>(kShort ? (static_cast<float>(distance) - 0.5F) * inverse
                                         : static_cast<float>(distance - 1) / bin);
    bins[column] = static_cast<std::uint8_t>(index | ((rangeMm - distance) >> 31));
  }
}

class NeighbourSearch {
 public:
  NeighbourSearch(const Scenario& scenario, TickBlock& block)
      : scenario_(scenario),
        block_(block),
        partition_(*block.partition),
        range_{scenario.rangeMm, scenario.binMm, static_cast<std::size_t>(scenario.bins())},
        sensing_{scenario.radio.sensingMm, scenario.radio.sensingMm, 1} {}

  void locate(Node node) {
    const std::uint32_t* window = partition_.window(node);
    const std::size_t column = partition_.columnOf(window, node);
    for (std::int64_t tick = block_.firstTick; tick < block_.endTick; ++tick) {
      Snapshot& now = block_.snapshots[static_cast<std::size_t>(tick - block_.firstTick)];
      Word* rows = &now.rows[node * now.stride];
      Word* planes = &block_.planes[block_.indexOf(node, tick) * block_.planesPerRow];
      rows[0] = std::bit_cast<Word>(
          NodeInfo{partition_.windowAt[node], static_cast<std::uint16_t>(column),
                   scenario_.stretchOf(now.place(node)), now.inZone.has(node)});
      // The second search overwrites the planes of the first, which are of no use.
      if (now.audibleAt != 1) find(node, now, sensing_, nullptr, planes, rows + now.audibleAt);
      find(node, now, range_, sensing_.rangeMm > range_.rangeMm ? rows + now.audibleAt : nullptr,
           planes, rows + 1);
      rows[1 + column] &= ~bitOf(node);
      if (tick > block_.firstTick)
        countByBin(planes, range_.bins, rows + 1, Partition::lengthOf(window), 1, counts_);
    }
    for (std::size_t bin = 0; !block_.nearByBin.empty() && bin < range_.bins; ++bin)
      block_.nearByBin[node * range_.bins + bin] =
          static_cast<std::uint32_t>(std::exchange(counts_[bin], 0));
  }

 private:
  struct Rings {
    std::int32_t rangeMm;
    std::int32_t binMm;
    std::size_t bins;
  };

  // It looks only at `candidates`, unless that is null. The planes of an empty column stay unset.
  void find(Node node, const Snapshot& now, Rings rings, const Word* candidates, Word* planes,
            Word* row) const {
    alignas(64) std::array<std::uint8_t, 64> bins;
    const std::uint32_t* window = partition_.window(node);
    const std::int32_t ringMm = scenario_.mobility.ringMm;
    const Point centre = now.place(node);
    const bool isPresent = now.present.has(node);
    for (std::size_t w = 0; w < spanOf(partition_); ++w, planes += planesFor(range_.bins)) {
      row[w] = isPresent ? now.present.word(window[w]) : 0;
      if (candidates != nullptr) row[w] &= candidates[w];
      if (row[w] == 0) continue;
      const std::int32_t* x = &now.xMm[std::size_t{window[w]} * 64];
      const std::int32_t* y = &now.yMm[std::size_t{window[w]} * 64];
      if (rings.rangeMm <= 4'000'000) {
        binsOf<true>(x, y, centre, ringMm, rings.rangeMm, rings.binMm, bins.data());
      } else {
        binsOf<false>(x, y, centre, ringMm, rings.rangeMm, rings.binMm, bins.data());
      }
      // 255 has the top bit, which no bin below 128 has.
      const Word beyond = rings.bins <= 128 ? planeOf(bins.data(), 7) : allPlanes(bins.data());
      row[w] &= ~beyond;
      for (unsigned bit = 0; bit < 4; ++bit) planes[bit] = planeOf(bins.data(), bit);
      for (unsigned bit = 4; rings.bins > 16 && bit < 8; ++bit)
        planes[bit] = planeOf(bins.data(), bit);
    }
  }

  static Word allPlanes(const std::uint8_t* bins) {
    Word all = ~Word{0};
    for (unsigned bit = 0; bit < 8; ++bit) all &= planeOf(bins, bit);
    return all;
  }

  const Scenario& scenario_;
  TickBlock& block_;
  const Partition& partition_;
  Rings range_;
  Rings sensing_;
  BinCounts counts_{};
};

[[gnu::flatten]] inline void locate(const Scenario& scenario, TickBlock& block, Node from,
                                    Node to) {
  NeighbourSearch neighbours(scenario, block);
  for (Node node = from; node < to; ++node) neighbours.locate(node);
}

}  // namespace cidc::CIDC_ISA
