// LTE-V2X mode 4 or NR-V2X mode 2, as plain data. TypeScript has resolved the tables of the two
// technologies, so the engine does not tell them apart. docs/sidelink.md has the rules.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/time.h"

namespace cidc {

using Slot = std::int64_t;  // of sidelink; slot n begins at n * SidelinkSpec::slotNs

struct SidelinkSpec {
  static constexpr Ns kShortestSlotNs = 500'000;
  static constexpr int kMostSubchannels = 20;
  static constexpr int kMostPeriodSlots = 2000;

  Ns slotNs = 0;
  int subchannels = 0;
  int subchannelBlocks = 0;
  int channelBlocks = 0;
  std::vector<std::uint32_t> bytesByWidth;  // the most that fit, from a width of 1

  int periodSlots = 0;    // P
  int firstSlot = 0;      // T1, at least 1
  int lastSlot = 0;       // T2, at most P
  int rssiStepSlots = 0;  // between a candidate's samples of S-RSSI; 0 for no ranking by it
  int repeatSlots = 0;    // the most between a message's two copies; 0 for no blind repeat
  int reselectAfter = 0;  // this many unused occasions in a row; 0 for off
  double keep = 0;
  double candidateShare = 0;
  bool isRandom = false;      // no selection uses sensing
  bool startsRandom = false;  // a vehicle's first does not
  float rsrpMw = 0;           // the threshold, per subcarrier

  double evm = 0;  // 0 for no in-band emission
  float subchannelNoiseMw = 0;
  float sensitivityMw = 0;
  float controlSinr = 0;
  std::vector<float> neededSinr;  // of data, as PhysicalSpec's
  float busyMw = 0;               // of a subchannel, above its noise

  [[nodiscard]] int slotsPerS() const { return static_cast<int>(kNsPerS / slotNs); }

  // How far data is decoded. It counts only within range, but a vehicle that was in range of the
  // first copy may have moved out before the repeat. Sensing and interference reach farther.
  [[nodiscard]] std::int32_t dataReachMm(std::int32_t rangeMm) const {
    return rangeMm + (repeatSlots != 0 ? 50'000 : 0);
  }

  // Only the last this many slots can hold a booking of a coming one.
  [[nodiscard]] int bookingSlots() const { return periodSlots + repeatSlots; }

  // A selection looks at no more than the last this many slots.
  [[nodiscard]] int sensingSlots() const {
    return std::max(bookingSlots(), rssiStepSlots != 0 ? slotsPerS() : 0);
  }
};

}  // namespace cidc
