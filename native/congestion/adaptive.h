// Adaptive DCC: ETSI TS 102 687 v1.2.1, and its variant with a second α for faster falls.
#pragma once

#include <utility>

#include "congestion/congestion.h"
#include "congestion/gate.h"

namespace cidc {

// Steers a duty cycle towards the target busy ratio.
class DutyCycle {
 public:
  static constexpr double kFirst = 0.0153;

  DutyCycle(double target, bool isDual, double duty = kFirst)
      : target_(target), isDual_(isDual), duty_(duty) {}

  // Every 200 ms, with the mean of the last two measurements.
  double update(double busyRatio) {
    smoothed_ = (smoothed_.value_or(busyRatio) + busyRatio) / 2;
    const double offset = std::clamp(kBeta * (target_ - *smoothed_), -0.00025, 0.0005);
    const auto step = [&](double alpha) {
      return std::clamp((1 - alpha) * duty_ + offset, 0.0006, 0.03);
    };
    const double next = step(kAlpha);
    duty_ = isDual_ && duty_ - next > 1e-5 ? step(kSecondAlpha) : next;
    return duty_;
  }

 private:
  static constexpr double kAlpha = 0.016;
  static constexpr double kSecondAlpha = 0.1;
  static constexpr double kBeta = 0.0012;

  double target_;
  bool isDual_;
  double duty_;
  std::optional<double> smoothed_;
};

template <bool kDual>
class Adaptive final : public Congestion {
 public:
  explicit Adaptive(const Setting& setting)
      : duty_(setting.values.number("busy-target"), kDual),
        gate_(setting.framing.txNs, DutyCycle::kFirst) {}

  void measure(Ns nowNs, double busyRatio) override {
    const double before = std::exchange(lastRatio_, busyRatio).value_or(busyRatio);
    if (nowNs / kMeasureNs % 2 == 0) gate_.setDuty(nowNs, duty_.update((before + busyRatio) / 2));
  }

  [[nodiscard]] Ns intervalNs() const override { return gate_.intervalNs(); }
  [[nodiscard]] Ns opensNs() const override { return gate_.opensNs(); }

  std::optional<double> pass(const VehicleView& view, Ns airtimeNs) override {
    gate_.shut(view.nowNs, airtimeNs);
    return std::nullopt;
  }

 private:
  DutyCycle duty_;
  Gate gate_;
  std::optional<double> lastRatio_;
};

inline const Parameter kBusyTarget{.name = "busy-target",
                                   .help = "the busy ratio that it steers towards",
                                   .fallback = 0.68,
                                   .min = 0.01,
                                   .max = 1};

inline const bool kAdaptiveAdded = Congestions::add({
    .name = "adaptive",
    .help = "ETSI adaptive DCC: steers each vehicle's duty cycle by the busy ratio",
    .parameters = {kBusyTarget},
    .defaults = kIrregularDefaults,
    .settlesS = 15,
    .make = makePart<Congestion, Adaptive<false>>,
});

inline const bool kDualAlphaAdded = Congestions::add({
    .name = "dual-alpha",
    .help = "adaptive DCC that lowers the duty cycle faster",
    .parameters = {kBusyTarget},
    .defaults = kIrregularDefaults,
    .settlesS = 5,
    .make = makePart<Congestion, Adaptive<true>>,
});

}  // namespace cidc
