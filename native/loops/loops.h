// The ways to run one round. They give the same packets at the same mini-slots.
#pragma once

#include "core/round.h"
#include "loops/isa.h"

namespace cidc {

using Tallies = std::vector<Tally>;  // by group

// Steps every mini-slot and every vehicle. The judge of the others.
Tallies runPlain(const Round& round);

// One collision domain, for a uniform round whose estimator needs no receptions.
Tallies runDomain(const Round& round);

// Any other scenario takes the road loop, which road/build.h declares.

}  // namespace cidc

// Marks a function into which all that it calls is inlined. With sanitizers that takes minutes to
// compile.
#ifdef __SANITIZE_ADDRESS__
#define CIDC_HOT_LOOP
#else
#define CIDC_HOT_LOOP [[gnu::noinline, gnu::flatten]]
#endif
