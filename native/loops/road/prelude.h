// Everything that the road loop uses but that is the same for all instruction sets. A file that
// compiles the loop includes this *before* it widens the instruction set. Otherwise the linker
// could keep a copy of a shared inline function that an older processor cannot run.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <deque>
#include <functional>
#include <limits>
#include <list>
#include <memory>
#include <numeric>
#include <optional>
#include <queue>
#include <ranges>
#include <span>
#include <utility>
#include <vector>

#include "access/methods.h"
#include "core/memory.h"
#include "core/timer_queue.h"
#include "core/timing_wheel.h"
#include "estimator/table.h"
#include "loops/loops.h"
#include "loops/road/arrival_queue.h"
#include "loops/road/build.h"
#include "loops/road/node_layout.h"
#include "metrics/repeats.h"
#include "protocol/periodic_stations.h"
#include "protocol/stations.h"
#include "radio/propagation/disk.h"
#include "radio/radio.h"
#include "radio/receiver/hazard_bounds.h"
#include "radio/receiver/ns3_reception.h"
#include "radio/receiver/sinr_rule.h"
#include "radio/road/per_frame.h"
#include "radio/sidelink/sidelink_rule.h"
#include "simd/targets.h"
