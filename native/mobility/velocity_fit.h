// Estimates a vehicle's velocity from its places so far, for traces that do not state it.
//
// It fits a parabola to the latest samples, so a steady acceleration gives no lag. Exact places
// need only three. Noisy ones get a longer window, and a straight line unless the bend in the
// parabola stands out from the noise.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "mobility/mobility.h"

namespace cidc {

// Over a longer step a vehicle is taken to drive straight from sample to sample, at one speed.
inline constexpr std::int32_t kLongestNoisyStepMs = 2000;

class VelocityFit {
 public:
  // From the samples `first` to `last` of one vehicle. The step that ends at `last` is not long.
  VelocityFit(const Mobility& mobility, std::uint32_t first, std::uint32_t last) {
    // Most traces are exact enough for a few steps to do, which is much quicker.
    for (const std::size_t most : {kFewSteps, kMostSteps}) {
      gather(mobility, first, last, most);
      if (count_ < 3) return;
      noiseMm_ = noise();
      window_ = window();
      if (window_ < most) return;
    }
  }

  // `seconds` counts from the last sample, and so is not positive.
  [[nodiscard]] Velocity at(double seconds) const {
    // Under three steps cannot show their noise, so the doubt allows for coarse rounding.
    if (count_ < 3) return fit(count_, seconds, 0, kCoarseNoiseMm);
    if (window_ == 2 && steps_[0].dxMm == 0 && steps_[0].dyMm == 0) return {};
    return fit(window_, seconds, noiseMm_, noiseMm_);
  }

 private:
  // From one sample to a later one.
  struct Step {
    double dxMm;
    double dyMm;
    double seconds;
  };

  static constexpr std::size_t kFewSteps = 10;
  static constexpr std::size_t kMostSteps = 32;
  static constexpr std::int32_t kShortestStepMs = 80;  // more frequent samples are passed over
  static constexpr double kWindowS = 3;
  static constexpr std::size_t kLeastStepsOfWindow = 3;
  static constexpr std::size_t kLeastStepsForNoise = 6;
  static constexpr double kWantedErrorMmPerS = 30;
  static constexpr double kCoarseNoiseMm = 300;  // of places rounded to a metre
  static constexpr double kHardestMmPerS2 = 10'000;
  static constexpr double kDoubtInErrors = 3;  // standard errors
  static constexpr double kNarrowestLaneMm = 2400;
  static constexpr double kWidestLaneMm = 5000;

  void gather(const Mobility& m, std::uint32_t first, std::uint32_t last, std::size_t most) {
    count_ = 0;
    const auto hasShortStepTo = [&](std::uint32_t s) {
      return s > first && m.timeMs[s] - m.timeMs[s - 1] <= kLongestNoisyStepMs;
    };
    for (std::uint32_t to = last; count_ < most && hasShortStepTo(to);) {
      if (count_ >= kLeastStepsForNoise && m.timeMs[last] - m.timeMs[to] >= 1000 * kWindowS) break;
      std::uint32_t from = to - 1;
      while (m.timeMs[to] - m.timeMs[from] < kShortestStepMs && hasShortStepTo(from)) --from;
      steps_[count_++] = {1.0 * (m.xMm[to] - m.xMm[from]), 1.0 * (m.yMm[to] - m.yMm[from]),
                          1e-3 * (m.timeMs[to] - m.timeMs[from])};
      to = from;
    }
    removeLaneChanges();
  }

  // Where `step` ends, seen from where it would have ended at the velocity of `other`.
  static Step surprise(const Step& step, const Step& other) {
    const double share = step.seconds == other.seconds ? 1 : step.seconds / other.seconds;
    return {step.dxMm - share * other.dxMm, step.dyMm - share * other.dyMm, step.seconds};
  }

  static double dot(const Step& a, const Step& b) { return a.dxMm * b.dxMm + a.dyMm * b.dyMm; }

  // SUMO changes lanes in one step: a lane's width to the side, between steps that are alike. The
  // latest step has none after it, so a sharp turn is taken for such a change until its second
  // step.
  void removeLaneChanges() {
    if (count_ < 2) return;
    for (std::size_t i = count_; i-- > 0;) {
      const Step& usual = steps_[i + 1 < count_ ? i + 1 : i - 1];
      Step hop = surprise(steps_[i], usual);
      const double whole = dot(hop, hop);
      if (whole < kNarrowestLaneMm * kNarrowestLaneMm) continue;
      const double along = dot(usual, usual) > 0 ? dot(hop, usual) / dot(usual, usual) : 0;
      hop = {hop.dxMm - along * usual.dxMm, hop.dyMm - along * usual.dyMm, hop.seconds};
      const double across = dot(hop, hop);
      if (2 * across < whole || across > kWidestLaneMm * kWidestLaneMm) continue;
      if (!isAlone(i, hop)) continue;
      steps_[i].dxMm -= hop.dxMm;
      steps_[i].dyMm -= hop.dyMm;
    }
  }

  // Whether two other steps near step `i` differ by little in the direction of its hop.
  [[nodiscard]] bool isAlone(std::size_t i, const Step& hop) const {
    if (count_ == 2) return i == 0;
    const std::size_t low = std::clamp<std::size_t>(i, 1, count_ - 2) - 1;
    const Step change =
        surprise(steps_[i == low ? low + 1 : low], steps_[i == low + 2 ? low + 1 : low + 2]);
    return std::abs(dot(change, hop)) < dot(hop, hop) / 3;
  }

  // The standard deviation of a coordinate. Noise makes successive surprises point opposite ways,
  // with a mean product of -4 times its variance, where driving makes them point the same way.
  [[nodiscard]] double noise() const {
    Step later = surprise(steps_[0], steps_[1]);
    // Nothing follows the latest yet, but what no vehicle can do is noise too.
    const double excessMm =
        std::sqrt(dot(later, later)) - kHardestMmPerS2 * later.seconds * later.seconds;
    double sum = excessMm > 0 ? excessMm * excessMm : 0;
    for (std::size_t i = 1; i + 1 < count_; ++i) {
      const Step earlier = surprise(steps_[i], steps_[i + 1]);
      sum += std::max(0.0, -dot(later, earlier));
      later = earlier;
    }
    return std::sqrt(sum / (4.0 * static_cast<double>(count_ - 2)));
  }

  // The fewest steps whose parabola has the wanted error, as far as the window allows. At the end
  // of n points that span T, the variance of its slope is about 192 / (n T²) times that of a point.
  [[nodiscard]] std::size_t window() const {
    const double needed = 192 * noiseMm_ * noiseMm_ / (kWantedErrorMmPerS * kWantedErrorMmPerS);
    std::size_t steps = 2;
    for (double spanS = steps_[0].seconds + steps_[1].seconds; steps < count_; ++steps) {
      if (static_cast<double>(steps + 1) * spanS * spanS >= needed) break;
      spanS += steps_[steps].seconds;
      if (steps >= kLeastStepsOfWindow && spanS > kWindowS + 1e-6) break;
    }
    return steps;
  }

  // Least squares on the latest steps, in the orthogonal terms t - mean and (t - mean)² - skew *
  // (t - mean) - spread.
  [[nodiscard]] Velocity fit(std::size_t steps, double seconds, double noiseMm,
                             double doubtMm) const {
    const auto points = static_cast<double>(steps + 1);
    double mean = 0;
    double t = 0;
    for (std::size_t i = 0; i < steps; ++i) mean += t -= steps_[i].seconds;
    mean /= points;
    std::array<double, 5> sumT{};  // by the power of t - mean
    std::array<double, 3> sumX{};
    std::array<double, 3> sumY{};
    Step point{0, 0, -mean};
    for (std::size_t i = 0; i <= steps; ++i) {
      const double u = point.seconds;
      sumT = {0, 0, sumT[2] + u * u, sumT[3] + u * u * u, sumT[4] + u * u * u * u};
      sumX = {sumX[0] + point.dxMm, sumX[1] + point.dxMm * u, sumX[2] + point.dxMm * u * u};
      sumY = {sumY[0] + point.dyMm, sumY[1] + point.dyMm * u, sumY[2] + point.dyMm * u * u};
      if (i < steps)
        point = {point.dxMm - steps_[i].dxMm, point.dyMm - steps_[i].dyMm, u - steps_[i].seconds};
    }
    const double lineX = sumX[1] / sumT[2];
    const double lineY = sumY[1] / sumT[2];
    Velocity velocity{lineX, lineY};
    double variance = 1 / sumT[2];
    if (steps > 1) {
      const double skew = sumT[3] / sumT[2];
      const double spread = sumT[2] / points;
      const double weight = sumT[4] - skew * sumT[3] - spread * sumT[2];
      const double bendX = (sumX[2] - skew * sumX[1] - spread * sumX[0]) / weight;
      const double bendY = (sumY[2] - skew * sumY[1] - spread * sumY[0]) / weight;
      const double bend = bendX * bendX + bendY * bendY;
      const double chance = kDoubtInErrors * kDoubtInErrors * noiseMm * noiseMm / weight;
      // The bend fades in as it rises above what noise could make.
      const double lever = bend > chance ? (1 - chance / bend) * (2 * (seconds - mean) - skew) : 0;
      velocity = {lineX + lever * bendX, lineY + lever * bendY};
      variance += lever * lever / weight;
      // A vehicle that brakes comes to rest, where its parabola would go on backwards.
      const Step latest{velocity.xMmPerS, velocity.yMmPerS, 1};
      if (dot(latest, {lineX, lineY, 1}) < 0 && dot(latest, steps_[0]) <= 0) velocity = {};
    }
    velocity.alongDoubtMmPerS = velocity.acrossDoubtMmPerS =
        static_cast<float>(kDoubtInErrors * doubtMm * std::sqrt(variance));
    return velocity;
  }

  std::array<Step, kMostSteps> steps_{};  // the latest first
  std::size_t count_ = 0;
  double noiseMm_ = 0;
  std::size_t window_ = 0;  // the steps that are fitted
};

}  // namespace cidc
