// Raw counts and sums. TypeScript turns them into ratios and intervals.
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

// Of one round. Only packets generated inside the zone are in it.
struct Tally {
  explicit Tally(int bins = 0)
      : attemptsByBin(static_cast<std::size_t>(bins)),
        lostByBin(static_cast<std::size_t>(bins) * kLosses),
        samples(static_cast<std::size_t>(bins) * kSampleColumns) {}

  // The sums that the road loop's link statistics keep.
  void addLinkSums(const Tally& other) {
    const auto add = [](auto& sums, const auto& more) {
      for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += more[i];
    };
    add(attemptsByBin, other.attemptsByBin);
    add(lostByBin, other.lostByBin);
    add(blindNs, other.blindNs);
    add(samples, other.samples);
    for (const auto sum : {&Tally::updates, &Tally::updateDelaySumNs, &Tally::peakAgeSumNs,
                           &Tally::pairNs, &Tally::coarseAgeNsNs, &Tally::fineAgeNsNs})
      this->*sum += other.*sum;
  }

  // Tracked pairs are those whose receiver has had a message.
  enum SampleColumn : std::uint8_t { Pairs, AgeNs, Tracked, ErrorMm };
  static constexpr std::size_t kSampleColumns = 4;

  std::uint64_t generated = 0;
  std::uint64_t sent = 0;
  std::uint64_t expired = 0;
  std::uint64_t collided = 0;
  std::uint64_t busySlots = 0;  // mini-slots in which at least one frame started
  std::uint64_t moves = 0;      // of offsets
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
  // The integral of their age. Its two parts add up without rounding, so in any order.
  double coarseAgeNsNs = 0;
  double fineAgeNsNs = 0;
  std::vector<double> samples;  // [bin * kSampleColumns + column]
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
        series(static_cast<std::size_t>(scenario.periods()) * kColumns),
        lossMap(static_cast<std::size_t>(scenario.periods() * scenario.stretches) * 2) {}

  void add(const Pooled& other) {
    for (const auto sums :
         {&Pooled::delays, &Pooled::overallDelays, &Pooled::series, &Pooled::lossMap}) {
      for (std::size_t i = 0; i < (this->*sums).size(); ++i) (this->*sums)[i] += (other.*sums)[i];
    }
  }

  std::vector<std::uint64_t> delays;
  std::vector<std::uint64_t> overallDelays;  // empty where all frames have the usual length
  std::vector<std::uint64_t> series;         // [period * kColumns + column]
  std::vector<std::uint64_t> lossMap;  // [(period * stretches + stretch) * 2]: attempts, then lost
};

}  // namespace cidc
