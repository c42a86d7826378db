// The road loop with AVX-512, for the CIDC_ISA and CIDC_SPAN of the file that includes this.
#pragma once

#include "loops/isa.h"

#ifdef CIDC_AVX512
#include "loops/road/prelude.h"

#define CIDC_TARGET CIDC_TARGET_AVX512
CIDC_PUSH_FEATURES(CIDC_AVX512_FEATURES)
#include "simd/kernels.h"
// The loop uses the kernels, so it comes second.
#include "loops/road/variants.h"
CIDC_POP_FEATURES
#endif
