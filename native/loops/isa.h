// The instruction sets that the road loop is compiled for, besides the baseline of simd/targets.h.
// Checks leave out those that they do not run, to save time.
#pragma once

#if defined(__x86_64__) && defined(__GNUC__) && !defined(CIDC_WITHOUT_X86)
#define CIDC_X86
#ifndef CIDC_WITHOUT_AVX512
#define CIDC_AVX512
#endif
#endif
