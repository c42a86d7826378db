// Units of time, and the durations that follow from a scenario and a MAC.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

namespace cidc {

using Ns = std::int64_t;        // nanoseconds from the start of the run
using MiniSlot = std::int64_t;  // mini-slot t begins at t * kMiniSlotNs
using Vehicle = std::uint32_t;  // one unbroken track; a vehicle that returns after a gap is new

inline constexpr Ns kMiniSlotNs = 13'000;
inline constexpr Ns kSifsNs = 32'000;
inline constexpr Ns kDifsNs = kSifsNs + 2 * kMiniSlotNs;
inline constexpr Ns kNsPerS = 1'000'000'000;
inline constexpr Ns kLongestTickNs = 100'000'000;
inline constexpr std::int64_t kNever = std::numeric_limits<std::int64_t>::max() / 2;

constexpr std::int64_t ceilDiv(std::int64_t a, std::int64_t b) { return (a + b - 1) / b; }

constexpr MiniSlot miniSlotOf(Ns time) {
  return static_cast<MiniSlot>(static_cast<std::uint64_t>(time) / kMiniSlotNs);
}

// Rounded up.
constexpr MiniSlot miniSlotsIn(Ns length) { return miniSlotOf(length + kMiniSlotNs - 1); }

// The silence that goes with each frame.
struct Gaps {
  Ns beforeNs = kDifsNs;
  Ns afterNs = 0;
};

// What follows from a frame's length and a MAC's gaps.
struct Airtime {
  Airtime(Ns frame, Gaps gaps)
      : txNs(frame),
        gapNs(gaps.beforeNs),
        hold(miniSlotsIn(gaps.beforeNs + frame + gaps.afterNs)),
        lagNs((hold - miniSlotsIn(gaps.beforeNs + frame)) * kMiniSlotNs) {}

  Ns txNs;        // Ttx
  Ns gapNs;       // from a transmission's start to its frame's
  MiniSlot hold;  // K: a transmission holds the channel this long
  Ns lagNs;  // receptions are reported at the end of the gap after the frame, which is this much
             // too late
};

// The run's, with the airtime of its usual frame.
struct Timing : Airtime {
  Timing(std::int64_t cycleCount, Ns cycle, Ns frame, Gaps gaps = {})
      : Airtime(frame, gaps),
        cycles(cycleCount),
        cycleNs(cycle),
        tickNs(std::min(cycle, kLongestTickNs)),
        runNs(cycleCount * cycle),
        ticks(ceilDiv(runNs, tickNs)) {}

  // Places are those of the run's last tick once it is over.
  [[nodiscard]] std::int64_t tickOf(Ns timeNs) const {
    return std::min(timeNs / tickNs, ticks - 1);
  }

  std::int64_t cycles;
  Ns cycleNs;  // 1 / λ
  Ns tickNs;   // positions are held this long
  Ns runNs;    // messages are generated in [0, runNs)
  std::int64_t ticks;
};

}  // namespace cidc
