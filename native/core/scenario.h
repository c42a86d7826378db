// What to simulate, as plain data. TypeScript has checked every value and filled in the defaults.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/parameters.h"
#include "core/time.h"
#include "mobility/mobility.h"
#include "radio/radio_spec.h"

namespace cidc {

// From a frame's size to its time on air, by the 10 MHz OFDM rules.
struct Framing {
  Ns txNs = 0;    // of the usual message
  int bytes = 0;  // its size, or 0 if only its airtime was given
  int symbolBits = 48;
  bool fillsSlot = false;  // as in sidelink, where every frame lasts `txNs`

  // `size` is 0 for the usual message. Bytes added to a bare airtime take whole symbols.
  [[nodiscard]] Ns airtimeNs(int size, int added) const {
    const auto symbolsNs = [&](int bits) {
      return 8000 * Ns{(bits + symbolBits - 1) / symbolBits};
    };
    if (fillsSlot || (size == 0 && added == 0)) return txNs;
    if (size == 0) size = bytes;
    return size == 0 ? txNs + symbolsNs(8 * added) : 40'000 + symbolsNs(22 + 8 * (size + added));
  }
};

struct Span {
  std::int64_t fromMm = -kNever;
  std::int64_t toMm = kNever;
  [[nodiscard]] bool has(std::int32_t mm) const { return mm >= fromMm && mm <= toMm; }
};

// A place in a whole scene, which may be too large for a Point.
struct ScenePoint {
  std::int64_t xMm = 0;
  std::int64_t yMm = 0;
};

// Where one region lies in a split scene. Maps go by places in the whole scene.
struct Placement {
  std::int64_t originXMm = 0;
  std::int64_t ringMm = 0;  // of the whole scene, or 0

  [[nodiscard]] ScenePoint inScene(Point place) const {
    const std::int64_t xMm = originXMm + place.xMm;
    return {ringMm == 0 ? xMm : (xMm % ringMm + ringMm) % ringMm, place.yMm};
  }
};

struct Scenario {
  std::uint64_t seed = 1;
  std::int64_t cycles = 0;
  std::int64_t warmUpCycles =
      0;  // the first of those, which do not count; any lead-in is among them
  Ns cycleNs = 0;
  Framing framing;

  Mobility mobility;
  Placement placement;
  std::int32_t rangeMm = 0;
  RadioSpec radio;
  std::int32_t binMm = 0;
  Span zoneX;  // senders count while they are in both
  Span zoneY;

  std::int64_t cyclesPerPeriod = 1;  // the grid of the time series and of the loss map
  std::int32_t stretchMm = 1;
  int stretches = 1;
  bool stretchesAlongY = false;

  std::int64_t cyclesPerSample = 0;  // of all pairs' age and tracking error; 0 for none

  std::vector<Ns> offsetsNs;  // scripted offsets; empty means random

  [[nodiscard]] int bins() const { return static_cast<int>(ceilDiv(rangeMm, binMm)); }
  // Beyond this a frame is neither sensed nor counted.
  [[nodiscard]] std::int32_t reachMm() const { return std::max(rangeMm, radio.reachMm()); }
  [[nodiscard]] int periods() const { return static_cast<int>(ceilDiv(cycles, cyclesPerPeriod)); }
  [[nodiscard]] Ns warmUpNs() const { return warmUpCycles * cycleNs; }
  [[nodiscard]] bool countsCycle(std::int64_t cycle) const {
    return cycle >= warmUpCycles && cycle < cycles;
  }
  // A lead-in differs between MACs, so it leaves no history. No pair meets before its end, and to a
  // pair a message from before then is none.
  [[nodiscard]] Ns leadInNs() const { return mobility.leadInNs; }
  [[nodiscard]] bool inZone(Point place) const {
    return zoneX.has(place.xMm) && zoneY.has(place.yMm);
  }
  [[nodiscard]] std::uint8_t stretchOf(Point place) const {
    const ScenePoint at = placement.inScene(place);
    const auto stretch = static_cast<int>((stretchesAlongY ? at.yMm : at.xMm) / stretchMm);
    return static_cast<std::uint8_t>(std::min(stretch, stretches - 1));
  }
};

// A vehicle's protocol.
struct MacSpec {
  std::string name;
  std::string estimator;              // empty for a MAC that uses none
  std::string traffic;                // empty for periodic messages of the usual size
  std::string congestion;             // empty for none
  std::string offsets;                // empty for fixed ones
  Values values;                      // of all its parts
  std::vector<std::uint32_t> rule;    // by estimate: the lowest counter, then how many there are
  std::vector<double> replacedShare;  // δ / 100 by cycle, repeating; empty means none
  double refreshedShare = 0;          // μ / λ
};

// Who runs which protocol.
struct FleetSpec {
  static constexpr std::size_t kMostGroups = 2;

  std::vector<MacSpec> groups;
  double share = 1;  // of the first group
};

}  // namespace cidc
