// Vectors for the CIDC_TARGET and CIDC_ISA of the file that includes this. They have the operators
// of GCC's and Clang's vector extensions. The functions here do what those operators cannot: each
// has a generic form, and uses intrinsics on the processors that have an instruction for it.
//
// The guard is a macro so that a test can include this file once for each target.
#ifndef CIDC_SIMD_VECTORS_H
#define CIDC_SIMD_VECTORS_H

#include "simd/targets.h"

namespace cidc::CIDC_ISA::simd {

#if CIDC_TARGET == CIDC_TARGET_AVX512
inline constexpr std::size_t kVectorBytes = 64;
#elif CIDC_TARGET == CIDC_TARGET_AVX2
inline constexpr std::size_t kVectorBytes = 32;
#elif defined(CIDC_VECTOR_BYTES)  // The two targets without intrinsics work at any of the widths.
inline constexpr std::size_t kVectorBytes = CIDC_VECTOR_BYTES;
#else
inline constexpr std::size_t kVectorBytes = 16;
#endif

#if CIDC_TARGET == CIDC_TARGET_ARRAYS
template <typename T>
using Vector = ArrayVector<T, kVectorBytes / sizeof(T)>;
#else
template <typename T>
using Vector [[gnu::vector_size(kVectorBytes)]] = T;
#endif

using U8s = Vector<std::uint8_t>;
using F32s = Vector<float>;
using U64s = Vector<unsigned long long>;  // Clang combines a Word only with its own type.

// The number of elements in each.
inline constexpr unsigned kF32s = kVectorBytes / 4;
inline constexpr unsigned kU64s = kVectorBytes / 8;

static_assert(std::endian::native == std::endian::little);

// Loads and stores need no alignment.
template <typename V>
V load(const void* from) {
  V vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <typename V>
void store(void* to, V vector) {
  std::memcpy(to, &vector, sizeof vector);
}

// The same bits as another type. std::bit_cast is compiled for the baseline, which cannot return a
// wider vector in a register.
template <typename To, typename From>
To as(From vector) {
  static_assert(sizeof(To) == sizeof(From));
  return load<To>(&vector);
}

// Bit i of the result is the top bit of byte i.
inline std::uint64_t topBitsOfBytes(U64s bytes) {
#if CIDC_TARGET == CIDC_TARGET_AVX512
  return _mm512_movepi8_mask(as<__m512i>(bytes));
#elif CIDC_TARGET == CIDC_TARGET_AVX2
  return static_cast<std::uint32_t>(_mm256_movemask_epi8(as<__m256i>(bytes)));
#elif CIDC_TARGET == CIDC_TARGET_SSE2
  return static_cast<std::uint32_t>(_mm_movemask_epi8(as<__m128i>(bytes)));
#elif CIDC_TARGET == CIDC_TARGET_WASM
  return wasm_i8x16_bitmask(as<v128_t>(bytes));
#elif CIDC_TARGET == CIDC_TARGET_NEON
  // Each byte becomes the value of its bit within its half, and each half is added up.
  const auto bits = as<uint8x16_t>(as<U64s>(as<int8x16_t>(bytes) < 0) & 0x8040201008040201U);
  return vaddvq_u16(as<uint16x8_t>(vzip1q_u8(bits, vextq_u8(bits, bits, 8))));
#else
  // The product gathers the eight bits of an element in its top byte.
  std::uint64_t bits = 0;
  for (unsigned i = 0; i < kU64s; ++i)
    bits |= ((bytes[i] & 0x8080808080808080U) * 0x0002040810204081U >> 56U) << (8 * i);
  return bits;
#endif
}

// Bit i of the result is set if element i is zero.
inline unsigned zeroElements(U64s vector) {
#if CIDC_TARGET == CIDC_TARGET_AVX512
  return _mm512_testn_epi64_mask(as<__m512i>(vector), as<__m512i>(vector));
#elif CIDC_TARGET == CIDC_TARGET_AVX2
  return static_cast<unsigned>(_mm256_movemask_pd(as<__m256d>(vector == 0)));
#elif CIDC_TARGET == CIDC_TARGET_SSE2
  // SSE2 cannot compare 64-bit elements. Only zero gains a top bit by the subtraction.
  return static_cast<unsigned>(_mm_movemask_pd(as<__m128d>((vector - 1) & ~vector)));
#elif CIDC_TARGET == CIDC_TARGET_WASM
  return wasm_i64x2_bitmask(as<v128_t>(vector == 0));
#elif CIDC_TARGET == CIDC_TARGET_NEON
  return static_cast<unsigned>(vaddvq_u64(as<uint64x2_t>(vector == 0) & uint64x2_t{1, 2}));
#else
  unsigned bits = 0;
  for (unsigned i = 0; i < kU64s; ++i) bits |= (vector[i] == 0 ? 1U : 0U) << i;
  return bits;
#endif
}

// Byte i of the result has all bits set if bit i is set, and else none.
inline U8s bytesOfBits(std::uint64_t bits) {
#if CIDC_TARGET == CIDC_TARGET_AVX512
  return as<U8s>(_mm512_movm_epi8(bits));
#elif CIDC_TARGET == CIDC_TARGET_AVX2
  // Each byte gets the eight bits that its own is among.
  const U64s which{0, 0x0101010101010101U, 0x0202020202020202U, 0x0303030303030303U};
  const auto eights =
      as<U8s>(_mm256_shuffle_epi8(_mm256_set1_epi32(static_cast<int>(bits)), as<__m256i>(which)));
  const auto own = as<U8s>(U64s{} + 0x8040201008040201U);
  return as<U8s>((eights & own) == own);
#else
  // Looks up eight bytes at a time.
  static constexpr auto kEights = [] {
    std::array<std::uint64_t, 256> eights{};
    for (unsigned byte = 0; byte < 256; ++byte) {
      for (unsigned bit = 0; bit < 8; ++bit)
        eights[byte] |= (std::uint64_t{(byte >> bit) & 1U} * 0xffU) << (8 * bit);
    }
    return eights;
  }();
  U64s eights{};
  for (unsigned i = 0; i < kU64s; ++i) eights[i] = kEights[(bits >> (8 * i)) & 255U];
  return as<U8s>(eights);
#endif
}

// The number of set bits in each element.
inline U64s countBits(U64s vector) {
#if CIDC_TARGET == CIDC_TARGET_AVX512
  return as<U64s>(_mm512_popcnt_epi64(as<__m512i>(vector)));
#elif CIDC_TARGET == CIDC_TARGET_AVX2
  // Looks up the count of each half of a byte, and adds up the bytes.
  constexpr std::uint64_t kLowHalves = 0x0f0f0f0f0f0f0f0fU;
  const __m256i table = _mm256_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4,  //
                                         0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);
  const __m256i low = _mm256_shuffle_epi8(table, as<__m256i>(vector & kLowHalves));
  const __m256i high = _mm256_shuffle_epi8(table, as<__m256i>((vector >> 4) & kLowHalves));
  return as<U64s>(_mm256_sad_epu8(low + high, __m256i{}));
#elif CIDC_TARGET == CIDC_TARGET_SSE2
  // Counts within groups of 2, 4 and then 8 bits, and adds up the bytes.
  const U64s twos = vector - ((vector >> 1) & 0x5555555555555555U);
  const U64s fours = (twos & 0x3333333333333333U) + ((twos >> 2) & 0x3333333333333333U);
  const U64s eights = (fours + (fours >> 4)) & 0x0f0f0f0f0f0f0f0fU;
  return as<U64s>(_mm_sad_epu8(as<__m128i>(eights), __m128i{}));
#elif CIDC_TARGET == CIDC_TARGET_NEON
  return as<U64s>(vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(vcntq_u8(as<uint8x16_t>(vector))))));
#elif CIDC_TARGET == CIDC_TARGET_WASM
  // This is faster than counting each byte's bits and adding them up, and than the loop below.
  return U64s{static_cast<unsigned>(std::popcount(vector[0])),
              static_cast<unsigned>(std::popcount(vector[1]))};
#else
  U64s counts{};
  for (unsigned i = 0; i < kU64s; ++i) counts[i] = static_cast<unsigned>(std::popcount(vector[i]));
  return counts;
#endif
}

inline F32s larger(F32s a, F32s b) {
#if CIDC_TARGET == CIDC_TARGET_ARRAYS
  for (unsigned i = 0; i < kF32s; ++i) a[i] = a[i] > b[i] ? a[i] : b[i];
  return a;
#else
  return a > b ? a : b;
#endif
}

// Bit i of the result is set if element i of `a` is less than that of `b`.
inline unsigned lesserElements(F32s a, F32s b) {
#if CIDC_TARGET == CIDC_TARGET_AVX512
  return _mm512_cmp_ps_mask(as<__m512>(a), as<__m512>(b), _CMP_LT_OQ);
#elif CIDC_TARGET == CIDC_TARGET_AVX2
  return static_cast<unsigned>(_mm256_movemask_ps(as<__m256>(a < b)));
#elif CIDC_TARGET == CIDC_TARGET_SSE2
  return static_cast<unsigned>(_mm_movemask_ps(as<__m128>(a < b)));
#elif CIDC_TARGET == CIDC_TARGET_WASM
  return wasm_i32x4_bitmask(as<v128_t>(a < b));
#elif CIDC_TARGET == CIDC_TARGET_NEON
  return vaddvq_u32(as<uint32x4_t>(a < b) & uint32x4_t{1, 2, 4, 8});
#else
  unsigned bits = 0;
  for (unsigned i = 0; i < kF32s; ++i) bits |= (a[i] < b[i] ? 1U : 0U) << i;
  return bits;
#endif
}

}  // namespace cidc::CIDC_ISA::simd

#endif
