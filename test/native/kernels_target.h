// Compiles the kernels for CIDC_TARGET, as CIDC_ISA::kKernels, and then clears the macros so that
// kernels.cc can include this file again for the next target.
#include "simd/kernels.h"

namespace cidc::CIDC_ISA {
constexpr Kernels kKernels{simd::kVectorBytes, planeOf,           whereBelow,   highestSums,
                           combineRows<false>, combineRows<true>, firstSharing, countByBin,
                           addWhere<1>,        addWhere<-1>};
}

#undef CIDC_SIMD_KERNELS_H
#undef CIDC_SIMD_VECTORS_H
#undef CIDC_ISA
#undef CIDC_TARGET
#undef CIDC_VECTOR_BYTES
