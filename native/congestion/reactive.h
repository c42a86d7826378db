// Reactive DCC: ETSI TS 102 687 v1.2.1. The busy ratio picks one of five states, and each has an
// interval.
#pragma once

#include <algorithm>
#include <array>

#include "congestion/congestion.h"

namespace cidc {

class Reactive final : public Congestion {
 public:
  explicit Reactive(const Setting& setting) : longestNs_(setting.framing.txNs) {}

  // It goes one state at a time.
  void measure(Ns /*nowNs*/, double busyRatio) override {
    if (state_ + 1 < table().size() && busyRatio >= table()[state_ + 1].fromRatio) {
      ++state_;
    } else if (busyRatio < table()[state_].fromRatio) {
      --state_;
    }
  }

  [[nodiscard]] Ns intervalNs() const override { return table()[state_].intervalMs * 1'000'000; }
  [[nodiscard]] Ns opensNs() const override { return opensNs_; }

  // A wait that has begun runs out. Were a new state to cut it short, all who wait would send at
  // the instant of the measurement, and stay in step from then on.
  std::optional<double> pass(const VehicleView& view, Ns airtimeNs) override {
    longestNs_ = std::max(longestNs_, airtimeNs);
    opensNs_ = view.nowNs + intervalNs();
    return std::nullopt;
  }

 private:
  struct State {
    double fromRatio;
    Ns intervalMs;
  };
  using States = std::array<State, 5>;

  static constexpr Ns kShortNs = 500'000;
  static constexpr States kForLong{{{0, 100}, {0.3, 200}, {0.4, 400}, {0.5, 500}, {0.6, 1000}}};
  static constexpr States kForShort{{{0, 50}, {0.3, 100}, {0.4, 200}, {0.5, 250}, {0.65, 1000}}};

  [[nodiscard]] const States& table() const {
    return longestNs_ <= kShortNs ? kForShort : kForLong;
  }

  Ns longestNs_;  // of its frames
  std::size_t state_ = 0;
  Ns opensNs_ = 0;
};

inline const bool kReactiveAdded = Congestions::add({
    .name = "reactive",
    .help = "ETSI reactive DCC: the busy ratio picks one of five intervals",
    .parameters = {},
    .defaults = kIrregularDefaults,
    .settlesS = 2,
    .make = makePart<Congestion, Reactive>,
});

}  // namespace cidc
