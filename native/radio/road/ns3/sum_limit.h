// Compares a sum of powers with a limit, at the 64 nodes of a tile.
#pragma once

#include "radio/road/ns3/verdict.h"

namespace cidc::CIDC_ISA {

// Whether baseMw + the sum <= share * ownMw + extraMw. That is left open where the two sides are
// within a factor of `margin`.
struct SumLimit {
  float baseMw;
  const float* ownMw;
  float share;
  float extraMw;
  float margin;

  [[nodiscard, gnu::noinline]] Verdict isKeptBy(std::span<const float* const> rows) const {
    using namespace simd;
    constexpr unsigned kVectors = std::min(8U, 64 / kF32s);  // as many as stay in registers
    Verdict exceeds;
    for (unsigned first = 0; first < 64; first += kVectors * kF32s) {
      std::array<F32s, kVectors> sums;
      CIDC_UNROLL
      for (unsigned i = 0; i < kVectors; ++i) sums[i] = F32s{} + baseMw;
      for (const float* row : rows) {
        CIDC_UNROLL
        for (std::size_t i = 0; i < kVectors; ++i)
          sums[i] = sums[i] + load<F32s>(row + first + i * kF32s);
      }
      CIDC_UNROLL
      for (unsigned i = 0; i < kVectors; ++i) {
        const unsigned at = first + i * kF32s;
        const F32s limit = load<F32s>(ownMw + at) * share + extraMw;
        exceeds.sure |= Word{lesserElements(limit * margin, sums[i])} << at;
        exceeds.maybe |= Word{lesserElements(limit, sums[i] * margin)} << at;
      }
    }
    return ~exceeds;
  }
};

}  // namespace cidc::CIDC_ISA
