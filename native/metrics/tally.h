// Raw counts and sums. TypeScript turns them into ratios and intervals.
//
// A sum is a member of Tally or Pooled, with a line in its forEachSum(). Adding sums up and handing
// them to JavaScript follow from that list.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "core/packet.h"
#include "core/scenario.h"

namespace cidc {

inline constexpr std::array<Ns, 7> kBlindThresholdsNs{100'000'000,   200'000'000,   500'000'000,
                                                      1'000'000'000, 2'000'000'000, 5'000'000'000,
                                                      10'000'000'000};

// A pair is silent once it has had no reception for this long.
inline constexpr Ns kSilentNs = 1'000'000'000;

// A large sum in two parts. Each adds up without rounding, so the order does not matter.
struct SplitSum {
  double coarse = 0;
  double fine = 0;

  void operator+=(SplitSum more) {
    coarse += more.coarse;
    fine += more.fine;
  }
  explicit operator double() const { return coarse + fine; }
};

// Adds each of the sums that the type lists. An array is added element by element.
template <typename Sums>
void addSums(Sums& sums, const Sums& more) {
  Sums::forEachSum([&](const char* /*name*/, auto member) {
    auto& sum = sums.*member;
    if constexpr (requires { sum.size(); }) {
      for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += (more.*member)[i];
    } else {
      sum += more.*member;
    }
  });
}

// Of one round. Only packets generated inside the zone are in it.
struct Tally {
  explicit Tally(int bins = 0)
      : attemptsByBin(static_cast<std::size_t>(bins)),
        lostByBin(static_cast<std::size_t>(bins) * kLosses),
        samples(static_cast<std::size_t>(bins) * kSampleColumns),
        silentSamples(static_cast<std::size_t>(bins)) {}

  // Calls `visit(name, member)` for each sum. The names are those of Tally in ts/engine/sums.ts.
  template <typename Visit>
  static void forEachSum(Visit visit) {
    visit("generated", &Tally::generated);
    visit("sent", &Tally::sent);
    visit("expired", &Tally::expired);
    visit("collided", &Tally::collided);
    visit("busySlots", &Tally::busySlots);
    visit("moves", &Tally::moves);
    visit("selections", &Tally::selections);
    visit("airtimeSumNs", &Tally::airtimeSumNs);
    visit("intensitySum", &Tally::intensitySum);
    visit("estimateSum", &Tally::estimateSum);
    visit("delaySumNs", &Tally::delaySumNs);
    visit("busyNs", &Tally::busyNs);
    visit("observedNs", &Tally::observedNs);
    visit("updates", &Tally::updates);
    visit("updateDelaySumNs", &Tally::updateDelaySumNs);
    visit("peakAgeSumNs", &Tally::peakAgeSumNs);
    visit("pairNs", &Tally::pairNs);
    visit("attemptsByBin", &Tally::attemptsByBin);
    visit("lostByBin", &Tally::lostByBin);
    visit("ageNsNs", &Tally::ageNsNs);
    visit("samples", &Tally::samples);
    visit("blindNs", &Tally::blindNs);
    visit("silentSamples", &Tally::silentSamples);
  }

  void add(const Tally& other) { addSums(*this, other); }

  // Tracked pairs are those whose receiver has had a message.
  enum SampleColumn : std::uint8_t { Pairs, AgeNs, Tracked, ErrorMm };
  static constexpr std::size_t kSampleColumns = 4;

  std::uint64_t generated = 0;
  std::uint64_t sent = 0;
  std::uint64_t expired = 0;
  std::uint64_t collided = 0;
  std::uint64_t busySlots = 0;   // mini-slots in which at least one frame started
  std::uint64_t moves = 0;       // of offsets
  std::uint64_t selections = 0;  // of sidelink resources
  std::uint64_t intensitySum = 0;
  std::uint64_t estimateSum = 0;
  double delaySumNs = 0;  // of contention delays
  std::uint64_t airtimeSumNs = 0;

  std::vector<std::uint64_t> attemptsByBin;
  std::vector<std::uint64_t> lostByBin;  // [loss * bins + bin]

  double busyNs = 0;      // summed over the vehicles in the zone
  double observedNs = 0;  // their time there

  double updates = 0;  // receptions that follow an earlier one of the same pair
  double updateDelaySumNs = 0;
  double peakAgeSumNs = 0;
  double pairNs = 0;                                        // time that ordered pairs were in range
  std::array<double, kBlindThresholdsNs.size()> blindNs{};  // of it, unheard for at least T
  SplitSum ageNsNs;                                         // the integral of their age
  std::vector<double> samples;                              // [bin * kSampleColumns + column]
  std::vector<double> silentSamples;  // by bin: those of the sampled pairs that were silent
};

// Delays in microseconds: one bucket each up to 512, then 256 buckets to an octave.
inline constexpr std::size_t kDelayBuckets = std::size_t{256} * 33;

inline std::size_t delayBucket(Ns delayNs) {
  const std::uint64_t us = static_cast<std::uint64_t>(delayNs) / 1000;
  const auto shift = static_cast<unsigned>(std::bit_width(us | 256U)) - 9;
  return std::min<std::size_t>(std::size_t{shift} * 256 + (us >> shift), kDelayBuckets - 1);
}

// Summed over rounds. All are integers, so the order of the rounds does not matter.
struct Pooled {
  enum Column : std::uint8_t { Generated, IntensitySum, EstimateSum, BusyNs, ObservedNs };
  static constexpr std::size_t kColumns = 5;

  Pooled(const Scenario& scenario, bool isUniform)
      : delays(kDelayBuckets),
        overallDelays(isUniform ? 0 : kDelayBuckets),
        updateDelays(kDelayBuckets),
        series(static_cast<std::size_t>(scenario.periods()) * kColumns),
        lossMap(static_cast<std::size_t>(scenario.periods() * scenario.stretches) * 2) {}

  // As Tally's, with the names of PooledSums in ts/engine/sums.ts.
  template <typename Visit>
  static void forEachSum(Visit visit) {
    visit("delays", &Pooled::delays);
    visit("overallDelays", &Pooled::overallDelays);
    visit("updateDelays", &Pooled::updateDelays);
    visit("series", &Pooled::series);
    visit("lossMap", &Pooled::lossMap);
  }

  void add(const Pooled& other) { addSums(*this, other); }

  std::vector<std::uint64_t> delays;
  std::vector<std::uint64_t> overallDelays;  // empty where all frames have the usual length
  std::vector<std::uint64_t> updateDelays;   // of the receptions that Tally::updates counts
  std::vector<std::uint64_t> series;         // [period * kColumns + column]
  std::vector<std::uint64_t> lossMap;  // [(period * stretches + stretch) * 2]: attempts, then lost
};

}  // namespace cidc
