// The road loop for every processor of this architecture, with the vectors that they all have.
#include "loops/road/prelude.h"

#define CIDC_ISA portable
#define CIDC_SPAN 0
#define CIDC_TARGET CIDC_TARGET_BASELINE
#include "simd/kernels.h"
// The loop uses the kernels, so it comes second.
#include "loops/road/variants.h"

cidc::RoadBuild cidc::portable::perLinkBuild() { return {1, locate, startPerLink<>}; }
