// The road loop with AVX-512, for the CIDC_ISA and CIDC_SPAN of the file that includes this.
// portable.cc says what each kernel does.
#pragma once

#include "loops/isa.h"

#ifdef CIDC_AVX512
#include "loops/road/prelude.h"

#ifdef __clang__
#pragma clang attribute push(                                                                      \
    __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,avx512vpopcntdq,bmi,bmi2,popcnt"))), \
    apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx512f,avx512bw,avx512dq,avx512vl,avx512vpopcntdq,bmi,bmi2,popcnt")
#endif

namespace cidc::CIDC_ISA {

inline __m512i spread(Word bits) { return _mm512_set1_epi64(static_cast<std::int64_t>(bits)); }

inline Word planeOf(const std::uint8_t* bytes, unsigned bit) {
  return _mm512_test_epi8_mask(_mm512_loadu_si512(bytes),
                               _mm512_set1_epi8(static_cast<char>(1U << bit)));
}

inline void packWhere(Word chosen, std::array<const void*, 4> from, std::array<void*, 4> to,
                      std::uint32_t* indexes, std::size_t first) {
  const __m512i order = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  for (std::size_t at = 0, count = 0; at < 64; at += 16) {
    const auto some = static_cast<__mmask16>(chosen >> at);
    for (std::size_t a = 0; a < from.size(); ++a) {
      const __m512i items = _mm512_loadu_si512(static_cast<const char*>(from[a]) + 4 * at);
      _mm512_storeu_si512(static_cast<char*>(to[a]) + 4 * count,
                          _mm512_mask_compress_epi32(items, some, items));
    }
    const __m512i all = _mm512_add_epi32(order, _mm512_set1_epi32(static_cast<int>(first + at)));
    _mm512_storeu_si512(indexes + count, _mm512_mask_compress_epi32(all, some, all));
    count += static_cast<std::size_t>(std::popcount(some));
  }
}

inline std::size_t firstSharing(const Word* sets, Word nodes) {
  for (std::size_t first = 0;; first += 32) {
    unsigned sharing = 0;
    for (std::size_t i = 0; i < 32; i += 8)
      sharing |=
          unsigned{_mm512_test_epi64_mask(_mm512_loadu_si512(sets + first + i), spread(nodes))}
          << i;
    if (sharing != 0) return first + static_cast<std::size_t>(std::countr_zero(sharing));
  }
}

inline void addWhere(std::uint16_t* counts, Word mask, std::int16_t step) {
  for (unsigned column = 0; column < 64; column += 32) {
    const __m512i old = _mm512_loadu_si512(counts + column);
    const auto chosen = static_cast<__mmask32>(mask >> column);
    _mm512_storeu_si512(counts + column,
                        _mm512_mask_add_epi16(old, chosen, old, _mm512_set1_epi16(step)));
  }
}

template <std::size_t kPlanes>
inline void countEightBins(const Word* planes, std::size_t block, const Word* row, std::size_t span,
                           std::uint64_t weight, BinCounts& counts) {
  constexpr int kAndSame = 0x90;  // a & ~(b ^ c)
  __m512i sum = _mm512_setzero_si512();
  for (std::size_t w = 0; w < span; ++w, planes += kPlanes) {
    Word inBlock = row[w];
    for (std::size_t bit = 3; bit < kPlanes; ++bit)
      inBlock &= planes[bit] ^ (((block >> (bit - 3)) & 1U) - 1);
    __m512i bits = spread(inBlock);
    bits = _mm512_ternarylogic_epi64(bits, _mm512_setr_epi64(0, -1, 0, -1, 0, -1, 0, -1),
                                     spread(planes[0]), kAndSame);
    bits = _mm512_ternarylogic_epi64(bits, _mm512_setr_epi64(0, 0, -1, -1, 0, 0, -1, -1),
                                     spread(planes[1]), kAndSame);
    bits = _mm512_ternarylogic_epi64(bits, _mm512_setr_epi64(0, 0, 0, 0, -1, -1, -1, -1),
                                     spread(planes[2]), kAndSame);
    sum = _mm512_add_epi64(sum, _mm512_popcnt_epi64(bits));
  }
  if (weight != 1) sum = _mm512_mullo_epi64(sum, spread(Word{weight}));
  std::uint64_t* at = &counts[8 * block];
  _mm512_storeu_si512(at, _mm512_add_epi64(_mm512_loadu_si512(at), sum));
}

inline void countByBin(const Word* planes, std::size_t bins, const Word* row, std::size_t span,
                       std::uint64_t weight, BinCounts& counts) {
  if (bins <= 16) {
    countEightBins<4>(planes, 0, row, span, weight, counts);
    if (bins > 8) countEightBins<4>(planes, 1, row, span, weight, counts);
    return;
  }
  for (std::size_t block = 0; 8 * block < bins; ++block)
    countEightBins<8>(planes, block, row, span, weight, counts);
}

}  // namespace cidc::CIDC_ISA

#include "loops/road/variants.h"

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif
