// The road loop with AVX2, for the CIDC_ISA and CIDC_SPAN of the file that includes this.
// portable.cc says what each kernel does.
#pragma once

#include "loops/isa.h"

#ifdef CIDC_X86
#include "loops/road/prelude.h"

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,bmi,bmi2,popcnt"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,bmi,bmi2,popcnt")
#endif

namespace cidc::CIDC_ISA {

inline Word planeOf(const std::uint8_t* bytes, unsigned bit) {
  const auto* halves = reinterpret_cast<const __m256i*>(bytes);
  const int shift = 7 - static_cast<int>(bit);
  const int low = _mm256_movemask_epi8(_mm256_slli_epi16(_mm256_loadu_si256(halves), shift));
  const int high = _mm256_movemask_epi8(_mm256_slli_epi16(_mm256_loadu_si256(halves + 1), shift));
  return static_cast<std::uint32_t>(low) | (Word{static_cast<std::uint32_t>(high)} << 32U);
}

inline void packWhere(Word chosen, std::array<const void*, 4> from, std::array<void*, 4> to,
                      std::uint32_t* indexes, std::size_t first) {
  static constexpr auto kOrders = [] {
    std::array<std::int64_t, 256> orders{};
    for (unsigned byte = 0; byte < 256; ++byte) {
      for (int bit = 7; bit >= 0; --bit) {
        if (((byte >> bit) & 1U) != 0) orders[byte] = 256 * orders[byte] + bit;
      }
    }
    return orders;
  }();
  for (std::size_t at = 0, count = 0; chosen != 0; at += 8, chosen >>= 8U) {
    const __m256i order = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(kOrders[chosen & 255U]));
    for (std::size_t a = 0; a < from.size(); ++a) {
      const __m256i items = _mm256_loadu_si256(static_cast<const __m256i*>(from[a]) + at / 8);
      _mm256_storeu_si256(reinterpret_cast<__m256i*>(static_cast<char*>(to[a]) + 4 * count),
                          _mm256_permutevar8x32_epi32(items, order));
    }
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(indexes + count),
                        _mm256_add_epi32(order, _mm256_set1_epi32(static_cast<int>(first + at))));
    count += static_cast<std::size_t>(std::popcount(chosen & 255U));
  }
}

inline std::size_t firstSharing(const Word* sets, Word nodes) {
  const __m256i wanted = _mm256_set1_epi64x(static_cast<std::int64_t>(nodes));
  for (std::size_t first = 0;; first += 32) {
    unsigned apart = 0;
    for (std::size_t i = 0; i < 32; i += 4) {
      const __m256i four = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(sets + first + i));
      const __m256i none =
          _mm256_cmpeq_epi64(_mm256_and_si256(four, wanted), _mm256_setzero_si256());
      apart |= static_cast<unsigned>(_mm256_movemask_pd(_mm256_castsi256_pd(none))) << i;
    }
    if (apart != ~0U) return first + static_cast<std::size_t>(std::countr_one(apart));
  }
}

inline __m256i spread(Word bits) { return _mm256_set1_epi64x(static_cast<std::int64_t>(bits)); }

inline __m256i countBits(__m256i words) {
  const __m256i ones =
      _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
  const __m256i nibble = _mm256_set1_epi8(15);
  const __m256i low = _mm256_shuffle_epi8(ones, words & nibble);
  const __m256i high = _mm256_shuffle_epi8(ones, _mm256_srli_epi16(words, 4) & nibble);
  return _mm256_sad_epu8(_mm256_add_epi8(low, high), _mm256_setzero_si256());
}

// Each of a vector's four words takes a bin. The counts of four such vectors share one, 16 bits
// each.
inline void countByBin(const Word* planes, std::size_t bins, const Word* row, std::size_t span,
                       std::uint64_t weight, BinCounts& counts) {
  constexpr std::size_t kMostColumns = 1000;
  const std::size_t depth = planesFor(bins);
  for (std::size_t first = 0; first < bins; first += 16) {
    for (std::size_t from = 0; from < span; from += kMostColumns) {
      __m256i sums = _mm256_setzero_si256();
      for (std::size_t w = from; w < std::min(span, from + kMostColumns); ++w) {
        const Word* plane = planes + w * depth;
        Word nodes = row[w];
        for (std::size_t p = 4; p < depth; ++p) nodes &= plane[p] ^ (((first >> p) & 1U) - 1);
        if (nodes == 0) continue;
        const __m256i four = spread(nodes) & (spread(plane[0]) ^ _mm256_setr_epi64x(-1, 0, -1, 0)) &
                             (spread(plane[1]) ^ _mm256_setr_epi64x(-1, -1, 0, 0));
        const __m256i low = four & ~spread(plane[3]);
        const __m256i high = four ^ low;
        const __m256i odd = spread(plane[2]);
        sums +=
            countBits(low & ~odd) + (countBits(low & odd) << 16) + (countBits(high & ~odd) << 32);
        if (first + 12 < bins) sums += _mm256_slli_epi64(countBits(high & odd), 48);
      }
      for (std::size_t block = 0; block < 4; ++block, sums = _mm256_srli_epi64(sums, 16)) {
        __m256i added = sums & spread(0xffff);
        if (weight != 1) added *= spread(weight);
        *reinterpret_cast<__m256i*>(&counts[first + 4 * block]) += added;
      }
    }
  }
}

inline void addWhere(std::uint16_t* counts, Word mask, std::int16_t step) {
  const __m256i bits = _mm256_setr_epi16(1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096,
                                         8192, 16384, -32768);
  for (unsigned column = 0; column < 64; column += 16) {
    auto* at = reinterpret_cast<__m256i*>(counts + column);
    const __m256i all = _mm256_set1_epi16(static_cast<std::int16_t>(mask >> column));
    const __m256i chosen = _mm256_cmpeq_epi16(_mm256_and_si256(all, bits), bits);
    const __m256i steps = _mm256_and_si256(chosen, _mm256_set1_epi16(step));
    _mm256_storeu_si256(at, _mm256_add_epi16(_mm256_loadu_si256(at), steps));
  }
}

}  // namespace cidc::CIDC_ISA

#include "loops/road/variants.h"

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif
