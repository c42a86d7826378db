// The ways to run one round. They give the same packets at the same mini-slots.
#pragma once

#include "core/round.h"

namespace cidc {

// Steps every mini-slot and every vehicle. The judge of the others.
Tally runPlain(const Round& round);

// One collision domain, for estimators that need no receptions.
Tally runDomain(const Round& round);

// Any scenario. One source, road/road_loop.h, compiled for each instruction set.
namespace portable {
Tally runRoad(const Round& round);
}
namespace avx2 {
Tally runRoad(const Round& round);
}
namespace avx512 {
Tally runRoad(const Round& round);
}

}  // namespace cidc

#if defined(__x86_64__) && defined(__GNUC__)
#define CIDC_X86
#endif
