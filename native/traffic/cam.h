// Cooperative awareness messages: ETSI EN 302 637-2, as Artery reads it. A vehicle checks at each
// turn whether it has moved, turned or changed speed enough since its last one.
#pragma once

#include <algorithm>
#include <cmath>

#include "traffic/sizes.h"
#include "traffic/traffic.h"

namespace cidc {

class Cam final : public Traffic {
 public:
  explicit Cam(const Setting& setting)
      : ringMm_(setting.ringMm), random_(setting.seed), sizes_(setting, random_) {}

  bool isDue(const VehicleView& view, Ns leastGapNs) override {
    if (!hasBegun_) begin(view);
    const Ns elapsedNs = view.nowNs - lastNs_;
    if (elapsedNs < std::clamp(leastGapNs, kCheckNs, kNsPerS)) return false;
    if (hasChanged(view)) {
      timeoutNs_ = std::min(elapsedNs, kNsPerS);
      repeats_ = 0;
    } else if (elapsedNs < timeoutNs_) {
      return false;
    } else if (++repeats_ >= kMostRepeats) {
      timeoutNs_ = kNsPerS;
    }
    lastNs_ = view.nowNs;
    return true;
  }

  int generate(const VehicleView& view) override {
    remember(view);
    drivenBeforeS_ = 0;
    return sizes_.next(view.nowNs);
  }

 private:
  static constexpr Ns kCheckNs = 100'000'000;
  static constexpr int kMostRepeats = 3;
  static constexpr double kPlaceMm = 4000;
  static constexpr double kSpeedMmPerS = 500;
  static constexpr double kCosineOfHeading = 0.9975640502598242;  // 4°
  static constexpr double kLeastForHeadingMmPerS = 1000;          // below it, heading is noise
  static constexpr double kExactMm = 5;
  static constexpr double kRoundingMm = 1500;  // five decimals of a degree, on both axes

  void remember(const VehicleView& view) {
    place_ = view.place;
    placeNs_ = view.placeNs;
    velocity_ = view.odometer.velocity();
  }

  // As if it had driven on at this speed before, so that vehicles do not start in step.
  void begin(const VehicleView& view) {
    hasBegun_ = true;
    remember(view);
    const double checks = std::min(10.0, std::floor(10 * kPlaceMm / (velocity_.speed() + 1)) + 1);
    const double ago = 1 + std::floor(random_.uniform() * checks);
    lastNs_ = view.nowNs - static_cast<Ns>(ago) * kCheckNs;
    drivenBeforeS_ = ago / 10;
  }

  // A change within the doubt of an estimated velocity is none.
  [[nodiscard]] bool hasChanged(const VehicleView& view) const {
    const Velocity now = view.odometer.velocity();
    if (hasMoved(view, now)) return true;
    const double speed = now.speed();
    const double before = velocity_.speed();
    const double alongDoubt = now.alongDoubtMmPerS + velocity_.alongDoubtMmPerS;
    if (std::abs(speed - before) > std::max(kSpeedMmPerS, alongDoubt)) return true;
    if (std::min(speed, before) <= kLeastForHeadingMmPerS) return false;
    const double cosine =
        (now.xMmPerS * velocity_.xMmPerS + now.yMmPerS * velocity_.yMmPerS) / (speed * before);
    const double doubt = now.acrossDoubtMmPerS / speed + velocity_.acrossDoubtMmPerS / before;
    return cosine < std::min(kCosineOfHeading, 1 - doubt * doubt / 2);
  }

  // Where the place is off the velocity's course by no more than rounding, the velocity counts.
  [[nodiscard]] bool hasMoved(const VehicleView& view, Velocity now) const {
    const double seconds = 1e-9 * static_cast<double>(view.placeNs - placeNs_);
    const Velocity mean{(now.xMmPerS + velocity_.xMmPerS) / 2,
                        (now.yMmPerS + velocity_.yMmPerS) / 2};
    const double offMm = missMm(place_, mean, seconds, view.place, ringMm_);
    if (offMm <= kExactMm || offMm > kRoundingMm)
      return missMm(place_, velocity_, -drivenBeforeS_, view.place, ringMm_) > kPlaceMm;
    const double drivenMm = (now.speed() + velocity_.speed()) / 2 * (seconds + drivenBeforeS_);
    return drivenMm > kPlaceMm + kExactMm;
  }

  std::int32_t ringMm_;
  RandomSequence random_;
  Sizes sizes_;
  bool hasBegun_ = false;
  Ns lastNs_ = 0;
  Ns timeoutNs_ = kNsPerS;
  int repeats_ = 0;
  Point place_;  // of the last message
  Ns placeNs_ = 0;
  Velocity velocity_;
  double drivenBeforeS_ = 0;  // how long before `place_` the imagined first message was
};

inline const bool kCamAdded = Traffics::add({
    .name = "cam",
    .help = "ETSI CAMs, triggered by movement",
    .parameters = {},
    .defaults = kIrregularDefaults,
    .make = makePart<Traffic, Cam>,
});

}  // namespace cidc
