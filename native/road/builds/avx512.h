// The road loop with AVX-512, for the CIDC_ISA and CIDC_SPAN of the file that includes this.
// portable.cc and count_by_bin.h say what each kernel does.
#pragma once

#include "road/prelude.h"

#ifdef CIDC_X86
#ifdef __clang__
#pragma clang attribute push(                                                                      \
    __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,avx512vpopcntdq,bmi,bmi2,popcnt"))), \
    apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx512f,avx512bw,avx512dq,avx512vl,avx512vpopcntdq,bmi,bmi2,popcnt")
#endif

namespace cidc::CIDC_ISA {

inline Word splitByBin(const std::uint8_t* lanes, std::size_t bins, Word* masks) {
  const __m512i all = _mm512_loadu_si512(lanes);
  __m512i bin = _mm512_setzero_si512();
  for (std::size_t b = 0; b < bins; ++b) {
    masks[b] = _mm512_cmpeq_epi8_mask(all, bin);
    bin = _mm512_add_epi8(bin, _mm512_set1_epi8(1));
  }
  return _mm512_cmplt_epu8_mask(all, bin);
}

inline void addWhere(std::uint16_t* counts, Word mask, std::int16_t step) {
  for (unsigned lane = 0; lane < 64; lane += 32) {
    const __m512i old = _mm512_loadu_si512(counts + lane);
    const auto chosen = static_cast<__mmask32>(mask >> lane);
    _mm512_storeu_si512(counts + lane,
                        _mm512_mask_add_epi16(old, chosen, old, _mm512_set1_epi16(step)));
  }
}

inline void countByBin(const Word* masks, std::size_t bins, const Word* row, std::size_t span,
                       std::uint64_t* counts) {
  for (std::size_t b = 0; b < bins; b += 8) {
    __m512i sum = _mm512_loadu_si512(counts + b);
    for (std::size_t w = 0; w < span; ++w) {
      const __m512i inBins = _mm512_loadu_si512(masks + w * bins + b);
      const __m512i bits = _mm512_set1_epi64(static_cast<std::int64_t>(row[w]));
      sum = _mm512_add_epi64(sum, _mm512_popcnt_epi64(_mm512_and_si512(inBins, bits)));
    }
    _mm512_storeu_si512(counts + b, sum);
  }
}

}  // namespace cidc::CIDC_ISA

#include "road/road_loop.h"

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif
