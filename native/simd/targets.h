// The targets that vector code can be compiled for. A file chooses one by defining CIDC_TARGET, and
// names its namespace with CIDC_ISA, before it includes vectors.h or kernels.h.
#pragma once

// All that vectors.h needs is included here, before any file widens the instruction set.
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "simd/array_vector.h"

#define CIDC_TARGET_ARRAYS 1   // for compilers without vector extensions, such as MSVC
#define CIDC_TARGET_GENERIC 2  // vector extensions with no intrinsics, for any processor
#define CIDC_TARGET_SSE2 3
#define CIDC_TARGET_NEON 4
#define CIDC_TARGET_WASM 5
#define CIDC_TARGET_AVX2 6
#define CIDC_TARGET_AVX512 7

// The baseline is the target that every processor of this architecture runs. Defining
// CIDC_WITHOUT_VECTOR_EXTENSIONS makes GCC and Clang compile what MSVC does.
#if !defined(__GNUC__) || defined(CIDC_WITHOUT_VECTOR_EXTENSIONS)
#define CIDC_TARGET_BASELINE CIDC_TARGET_ARRAYS
#elif defined(__x86_64__)
#define CIDC_TARGET_BASELINE CIDC_TARGET_SSE2
#elif defined(__aarch64__)
#define CIDC_TARGET_BASELINE CIDC_TARGET_NEON
#include <arm_neon.h>
#elif defined(__wasm_simd128__)
#define CIDC_TARGET_BASELINE CIDC_TARGET_WASM
#include <wasm_simd128.h>
#else
#define CIDC_TARGET_BASELINE CIDC_TARGET_GENERIC
#endif

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>
#endif

// The functions between CIDC_PUSH_FEATURES(...) and CIDC_POP_FEATURES may use instructions beyond
// the baseline. Call them only after asking the processor whether it has those features.
#define CIDC_AVX2_FEATURES "avx2,bmi,bmi2,popcnt"
#define CIDC_AVX512_FEATURES "avx512f,avx512bw,avx512dq,avx512vl,avx512vpopcntdq,bmi,bmi2,popcnt"

#define CIDC_PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define CIDC_PUSH_FEATURES(features) \
  CIDC_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define CIDC_POP_FEATURES CIDC_PRAGMA(clang attribute pop)
#else
#define CIDC_PUSH_FEATURES(features) CIDC_PRAGMA(GCC push_options) CIDC_PRAGMA(GCC target(features))
#define CIDC_POP_FEATURES CIDC_PRAGMA(GCC pop_options)
#endif

// Unrolls the loop that follows, of at most eight turns, so that its index becomes a constant.
#ifdef __GNUC__
#define CIDC_UNROLL CIDC_PRAGMA(GCC unroll 8)
#else
#define CIDC_UNROLL
#endif
