// The road loop with AVX2, for the CIDC_ISA and CIDC_SPAN of the file that includes this.
#pragma once

#include "loops/isa.h"

#ifdef CIDC_X86
#include "loops/road/prelude.h"

#define CIDC_TARGET CIDC_TARGET_AVX2
CIDC_PUSH_FEATURES(CIDC_AVX2_FEATURES)
#include "simd/kernels.h"
// The loop uses the kernels, so it comes second.
#include "loops/road/variants.h"
CIDC_POP_FEATURES
#endif
