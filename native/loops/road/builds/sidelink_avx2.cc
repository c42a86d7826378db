// The road loop for sidelink, with AVX2.
#include "loops/isa.h"

#ifdef CIDC_X86
#include "loops/road/prelude.h"

#define CIDC_ISA avx2
#define CIDC_SPAN 0
#define CIDC_TARGET CIDC_TARGET_AVX2
CIDC_PUSH_FEATURES(CIDC_AVX2_FEATURES)
#include "simd/kernels.h"
// The loop uses the kernels, so it comes second.
#include "loops/road/sidelink_variant.h"
CIDC_POP_FEATURES
#endif
