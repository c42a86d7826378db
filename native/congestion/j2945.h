// SAE J2945/1. The interval follows the number of vehicles nearby, the power follows the busy
// ratio, and an extra message goes when neighbours are likely to have lost track of the vehicle.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "congestion/congestion.h"
#include "congestion/nearby.h"

namespace cidc {

class J2945 final : public Congestion {
 public:
  explicit J2945(const Setting& setting)
      : ringMm_(setting.ringMm), random_(setting.seed), nearby_(setting.ringMm) {}

  static Ns intervalFor(double vehicles) {
    return std::llround(std::clamp(100e6 * vehicles / 25, 100e6, 600e6));
  }

  static double powerFor(double busyRatio) {
    return kMostDbm - 10 * std::clamp((busyRatio - 0.5) / 0.3, 0.0, 1.0);
  }

  static double extraChanceFor(double errorM) {
    if (errorM < 0.2) return 0;
    return errorM >= 0.5 ? 1 : 1 - std::exp(-75 * (errorM - 0.2) * (errorM - 0.2));
  }

  [[nodiscard]] bool listens() const override { return true; }

  void measure(Ns /*nowNs*/, double busyRatio) override {
    busyRatio_ = (busyRatio_ + busyRatio) / 2;
  }

  // It decides at its own phase, or the extra messages of all vehicles would come at once.
  bool observe(const VehicleView& view) override {
    const Ns nowNs = view.nowNs;
    if (nextStepNs_ < 0) nextStepNs_ = nowNs - kMeasureNs / 2;
    if (nowNs < nextStepNs_) return false;
    nearby_.listen(view);
    for (; nextStepNs_ <= nowNs; nextStepNs_ += kMeasureNs) {
      vehicles_ = 0.05 * nearby_.count() + 0.95 * vehicles_;
      powerDbm_ += (powerFor(busyRatio_) - powerDbm_) / 2;
    }
    if (opensNs_ - (lastNs_ + intervalNs()) >= kSoonNs) opensNs_ = lastNs_ + intervalNs();
    if (!known_ || opensNs_ - nowNs < kSoonNs) return false;
    const double seconds = static_cast<double>(view.placeNs - known_->placeNs) / kNsPerS;
    const double errorMm = missMm(known_->place, known_->velocity, seconds, view.place, ringMm_);
    isExtra_ = random_.uniform() < extraChanceFor(errorMm / 1000);
    if (isExtra_) opensNs_ = nowNs;
    return isExtra_;
  }

  [[nodiscard]] Ns intervalNs() const override { return intervalFor(vehicles_); }
  [[nodiscard]] Ns opensNs() const override { return opensNs_; }
  [[nodiscard]] bool isStrict() const override { return false; }

  std::optional<double> pass(const VehicleView& view, Ns /*airtimeNs*/) override {
    lastNs_ = view.nowNs;
    opensNs_ = lastNs_ + intervalNs() + std::llround(kJitterNs * (2 * random_.uniform() - 1));
    const bool seemsLost = lostInRow_ < 3 && random_.uniform() < std::min(0.3, nearby_.errorRate());
    lostInRow_ = seemsLost ? lostInRow_ + 1 : 0;
    if (!seemsLost) known_ = {view.placeNs, view.place, view.odometer.velocity()};
    return std::exchange(isExtra_, false) ? kMostDbm : powerDbm_;
  }

 private:
  static constexpr double kMostDbm = 20;
  static constexpr double kJitterNs = 5e6;
  static constexpr Ns kSoonNs = 25'000'000;

  struct Known {
    Ns placeNs;
    Point place;
    Velocity velocity;
  };

  std::int32_t ringMm_;
  RandomSequence random_;
  Nearby nearby_;
  double vehicles_ = 0;
  double busyRatio_ = 0;
  double powerDbm_ = 15;
  Ns nextStepNs_ = -1;
  Ns lastNs_ = -kNever;
  Ns opensNs_ = -kNever;
  bool isExtra_ = false;
  int lostInRow_ = 0;
  std::optional<Known> known_;  // the last message that neighbours are presumed to have
};

inline const bool kJ2945Added = Congestions::add({
    .name = "j2945",
    .help = "SAE J2945/1: rate by density, power by the busy ratio, and extra messages by "
            "tracking error",
    .parameters = {},
    .defaults = kIrregularDefaults,
    .settlesS = 6,
    .make = makePart<Congestion, J2945>,
});

}  // namespace cidc
