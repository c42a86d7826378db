// The road loop's vector kernels. Each is written once, for vectors of any width, and compiled for
// the CIDC_TARGET and CIDC_ISA of the file that includes this.
//
// The guard is a macro so that a test can include this file once for each target.
#ifndef CIDC_SIMD_KERNELS_H
#define CIDC_SIMD_KERNELS_H

#include "loops/road/neighbours/tick_block.h"
#include "simd/vectors.h"

namespace cidc::CIDC_ISA {

// A bit plane: bit i of the result is the given bit of byte i, for 64 bytes.
inline Word planeOf(const std::uint8_t* bytes, unsigned bit) {
  using namespace simd;
  Word plane = 0;
  for (unsigned at = 0; at < 64; at += kVectorBytes)
    plane |= topBitsOfBytes(load<U64s>(bytes + at) << (7 - bit)) << at;
  return plane;
}

// Bit i of the result is set if values[i] is below bounds[i], for 64 of each.
inline Word whereBelow(const float* values, const float* bounds) {
  using namespace simd;
  Word below = 0;
  CIDC_UNROLL
  for (unsigned at = 0; at < 64; at += kF32s)
    below |= Word{lesserElements(load<F32s>(values + at), load<F32s>(bounds + at))} << at;
  return below;
}

// Adds up several groups of rows, each of 64 values that are not negative, and gives the highest
// sum in each place. `members` lists the rows of one group after the other, and `ends` says where
// in it each group ends.
inline void highestSums(const float* const* rows, const std::uint32_t* members,
                        std::span<const std::uint32_t> ends, float* highest) {
  using namespace simd;
  constexpr unsigned kVectors = std::min(8U, 64 / kF32s);  // as many as stay in registers
  for (unsigned first = 0; first < 64; first += kVectors * kF32s) {
    std::array<F32s, kVectors> most{};
    std::uint32_t at = 0;
    for (const std::uint32_t end : ends) {
      std::array<F32s, kVectors> sums{};
      for (; at < end; ++at) {
        const float* row = rows[members[at]] + first;
        CIDC_UNROLL
        for (std::size_t i = 0; i < kVectors; ++i) sums[i] = sums[i] + load<F32s>(row + i * kF32s);
      }
      CIDC_UNROLL
      for (std::size_t i = 0; i < kVectors; ++i) most[i] = larger(most[i], sums[i]);
    }
    CIDC_UNROLL
    for (std::size_t i = 0; i < kVectors; ++i) store(highest + first + i * kF32s, most[i]);
  }
}

// Combines rows of 64 values that are not negative, in their order and each times its weight. The
// result is their sum in each place, or with `kHighest` the highest of them.
template <bool kHighest = false>
void combineRows(const std::array<float, 64>* rows, std::span<const float> weights,
                 float* results) {
  using namespace simd;
  constexpr unsigned kVectors = std::min(8U, 64 / kF32s);  // as many as stay in registers
  for (unsigned first = 0; first < 64; first += kVectors * kF32s) {
    std::array<F32s, kVectors> found{};
    for (std::size_t row = 0; row < weights.size(); ++row) {
      CIDC_UNROLL
      for (std::size_t i = 0; i < kVectors; ++i) {
        const F32s weighted = load<F32s>(&rows[row][first + i * kF32s]) * weights[row];
        found[i] = kHighest ? larger(found[i], weighted) : found[i] + weighted;
      }
    }
    CIDC_UNROLL
    for (std::size_t i = 0; i < kVectors; ++i) store(results + first + i * kF32s, found[i]);
  }
}

// The index of the first set that shares a node with `nodes`. There must be one, and the sets must
// be readable up to the next multiple of 32.
inline std::size_t firstSharing(const Word* sets, Word nodes) {
  using namespace simd;
  // The end of the search is hard to predict, so it tests several vectors between branches.
  constexpr unsigned kStep = kVectorBytes == 16 ? 16 : 32;
  constexpr auto kAllApart = static_cast<std::uint32_t>((Word{1} << kStep) - 1);
  for (std::size_t first = 0;; first += kStep) {
    std::uint32_t apart = 0;
    for (unsigned i = 0; i < kStep; i += kU64s)
      apart |= zeroElements(load<U64s>(sets + first + i) & nodes) << i;
    if (apart != kAllApart) return first + static_cast<std::size_t>(std::countr_one(apart));
  }
}

// A part of countByBin(), for the nodes of one word that lie in the 16 bins from `first`. Each
// element of a vector selects and counts the nodes of one bin.
inline void countSixteenBins(const Word* planes, std::size_t first, std::size_t bins, Word nodes,
                             std::uint64_t weight, BinCounts& counts) {
  using namespace simd;
  // Entry [p][b] has all bits set if bit p of b is clear. Its exclusive or with plane p is the set
  // of nodes whose bin agrees with b in that bit.
  static constexpr auto kFlips = [] {
    std::array<std::array<Word, 16>, 4> flips{};
    for (unsigned p = 0; p < 4; ++p) {
      for (unsigned b = 0; b < 16; ++b) flips[p][b] = Word{(b >> p) & 1U} - 1;
    }
    return flips;
  }();
  // With this copy, the compiler need not read the planes again after each store.
  const std::array<Word, 4> low{planes[0], planes[1], planes[2], planes[3]};
  CIDC_UNROLL
  for (unsigned b = 0; b < 16; b += kU64s) {
    U64s inBin = U64s{} + nodes;
    for (unsigned p = 0; p < 4; ++p) inBin = inBin & (load<U64s>(&kFlips[p][b]) ^ low[p]);
    U64s added = countBits(inBin);
    if (weight != 1) added = added * weight;
    store(&counts[first + b], load<U64s>(&counts[first + b]) + added);
    if (first + b + kU64s >= bins) break;
  }
}

// Adds to counts[b] how many of the row's nodes lie in bin b, times the weight. Each word of the
// row has planesFor(bins) bit planes, which hold its nodes' bin numbers.
inline void countByBin(const Word* planes, std::size_t bins, const Word* row, std::size_t span,
                       std::uint64_t weight, BinCounts& counts) {
  const std::size_t depth = planesFor(bins);
  for (std::size_t w = 0; w < span; ++w, planes += depth) {
    // With the widest vectors, the work costs less than a branch that is hard to predict.
    if (simd::kVectorBytes < 64 && row[w] == 0) continue;
    if (depth == 4) {
      countSixteenBins(planes, 0, bins, row[w], weight, counts);
      continue;
    }
    for (std::size_t first = 0; first < bins; first += 16) {
      Word nodes = row[w];
      for (std::size_t p = 4; p < 8; ++p) nodes &= planes[p] ^ (((Word{first} >> p) & 1U) - 1);
      if (nodes != 0) countSixteenBins(planes, first, bins, nodes, weight, counts);
    }
  }
}

// Adds 1 or -1 to those of 64 counts whose bits are set in the mask.
template <int kStep>
void addWhere(std::uint8_t* counts, Word mask) {
  using namespace simd;
  static_assert(kStep == 1 || kStep == -1);
  // Many masks are empty, but only with narrow vectors is that worth a branch.
  if (kVectorBytes == 16 && mask == 0) return;
  for (unsigned at = 0; at < 64; at += kVectorBytes) {
    const U8s minusOnes = bytesOfBits(mask >> at);
    const auto before = load<U8s>(counts + at);
    store(counts + at, kStep == 1 ? before - minusOnes : before + minusOnes);
  }
}

}  // namespace cidc::CIDC_ISA

#endif
