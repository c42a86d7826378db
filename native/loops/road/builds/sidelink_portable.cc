// The road loop for sidelink, for every processor of this architecture.
#include "loops/road/prelude.h"

#define CIDC_ISA portable
#define CIDC_SPAN 0
#define CIDC_TARGET CIDC_TARGET_BASELINE
#include "simd/kernels.h"
// The loop uses the kernels, so it comes second.
#include "loops/road/sidelink_variant.h"
