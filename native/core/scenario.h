// What to simulate, as plain data. TypeScript has checked every value and filled in the defaults.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/parameters.h"
#include "core/time.h"
#include "mobility/mobility.h"

namespace cidc {

struct Scenario {
  std::uint64_t seed = 1;
  std::int64_t cycles = 0;
  Ns cycleNs = 0;
  Ns txNs = 0;

  Mobility mobility;
  std::int32_t rangeMm = 0;
  std::int32_t binMm = 0;
  std::int64_t zoneFromMm = 0;  // senders count while their x lies in [zoneFromMm, zoneToMm]
  std::int64_t zoneToMm = 0;

  std::int64_t cyclesPerPeriod = 1;  // the grid of the time series and of the loss map
  std::int32_t stretchMm = 1;
  int stretches = 1;
  bool stretchesAlongY = false;

  std::vector<Ns> offsetsNs;  // scripted offsets; empty means random

  [[nodiscard]] int bins() const { return static_cast<int>(ceilDiv(rangeMm, binMm)); }
  // Beyond this a frame is neither sensed nor counted.
  [[nodiscard]] std::int32_t reachMm() const { return rangeMm; }
  [[nodiscard]] int periods() const { return static_cast<int>(ceilDiv(cycles, cyclesPerPeriod)); }
  [[nodiscard]] bool inZone(Point place) const {
    return place.xMm >= zoneFromMm && place.xMm <= zoneToMm;
  }
  [[nodiscard]] std::uint8_t stretchOf(Point place) const {
    const std::int32_t along = stretchesAlongY ? place.yMm : place.xMm;
    return static_cast<std::uint8_t>(std::min(along / stretchMm, stretches - 1));
  }
};

struct MacSpec {
  std::string name;
  std::string estimator;              // empty for a MAC that uses none
  Values values;                      // of the MAC and of its estimator
  std::vector<double> replacedShare;  // δ / 100 by cycle, repeating; empty means none
  double refreshedShare = 0;          // μ / λ
};

}  // namespace cidc
