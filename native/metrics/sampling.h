// The measures of pairs that are sampled: tracking error, and age, silence and time by distance.
#pragma once

#include <array>
#include <cmath>

#include "metrics/pair_sums.h"

namespace cidc {

// When a round's samples are taken. The time after the warm-up is cut into equal parts with one
// sample each. Its place in the part follows a Weyl sequence, over parts and over rounds. So every
// instant is equally likely, and the samples keep in step with no tick, offset or message interval.
class SampleTimes {
 public:
  SampleTimes(const Scenario& scenario, const Timing& timing, std::uint32_t round)
      : fromNs_(scenario.warmUpNs()), round_(round) {
    if (scenario.cyclesPerSample == 0) return;
    parts_ = ceilDiv(timing.runNs - fromNs_, scenario.cyclesPerSample * timing.cycleNs);
    partNs_ = (timing.runNs - fromNs_) / parts_;
    nextNs_ = timeOf(0);
  }

  // Calls `take(timeNs)` for those before this time that it has not yet given.
  template <typename Take>
  void takeBefore(Ns endNs, Take take) {
    for (; nextNs_ < endNs; nextNs_ = timeOf(++part_)) take(nextNs_);
  }

 private:
  static constexpr double kPerRound = 0.6180339887498949;
  static constexpr double kPerPart = 0.41421356237309503;

  [[nodiscard]] Ns timeOf(std::int64_t part) const {
    if (part == parts_) return kNever;
    const double turns = kPerRound * (round_ + 1.0) + kPerPart * static_cast<double>(part);
    return fromNs_ + part * partNs_ +
           static_cast<Ns>((turns - std::floor(turns)) * static_cast<double>(partNs_));
  }

  Ns fromNs_;
  std::uint32_t round_;
  std::int64_t parts_ = 0;
  Ns partNs_ = 0;
  std::int64_t part_ = 0;
  Ns nextNs_ = kNever;
};

// A sample of a sender's pairs. The tracking error is how far the sender is from where a receiver
// extrapolates it to be, from its place and velocity when it generated the last message received.
class Sample {
 public:
  Sample(const Mobility& mobility, const Timing& timing, Vehicle sender, Ns now)
      : mobility_(mobility),
        track_(mobility, timing, sender),
        timing_(timing),
        now_(now),
        truth_(placeAt(now)) {}

  // Turns to the pairs with this last message.
  void look(LastMessage last) {
    const auto ageNs = static_cast<double>(now_ - last.bornNs());
    columns_ = {1, ageNs};
    isSilent_ = now_ - last.heardNs >= kSilentNs;
    if (last.generatedNs == LastMessage::kNone) return;
    // A lead-in may end within a tick, for part of which the sender then stands.
    if (timing_.tickOf(last.generatedNs) * timing_.tickNs < mobility_.leadInNs) return;
    columns_[Tally::Tracked] = 1;
    if (!mobility_.moves()) return;
    columns_[Tally::ErrorMm] =
        missMm(placeAt(last.generatedNs), track_.velocityAt(last.generatedNs), ageNs / kNsPerS,
               truth_, mobility_.ringMm);
  }

  void addTo(Tally& tally, std::size_t bin, double pairs) const {
    const auto columns = columns_;
    double* sums = &tally.samples[bin * columns.size()];
    for (std::size_t i = 0; i < columns.size(); ++i) sums[i] += pairs * columns[i];
    if (isSilent_) tally.silentSamples[bin] += pairs;
  }

 private:
  struct Place {
    double xMm;
    double yMm;
  };

  // The radio holds a place for a whole tick. Here the vehicle drives on through it.
  Place placeAt(Ns timeNs) {
    const std::int64_t tick = timing_.tickOf(timeNs);
    const Point from = track_.at(tick);
    const Velocity velocity = track_.meanVelocity(tick);
    const double seconds = static_cast<double>(timeNs - tick * timing_.tickNs) / kNsPerS;
    return {from.xMm + velocity.xMmPerS * seconds, from.yMm + velocity.yMmPerS * seconds};
  }

  const Mobility& mobility_;
  Track track_;
  const Timing& timing_;
  Ns now_;
  Place truth_;
  std::array<double, Tally::kSampleColumns> columns_{};
  bool isSilent_ = false;
};

}  // namespace cidc
