// Channel access where each message chooses its own: its MAC's, a category of EDCA, or none at all.
// As in the standard, each category counts down by itself, and all of them hear the channel.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "access/channel_access.h"
#include "mac/edca_category.h"

namespace cidc {

// `Sensing` serves the messages that sense the carrier. The others start at any nanosecond.
template <ChannelAccess Sensing>
class PerMessageAccess final : public CarrierListener {
 public:
  static constexpr Ns kStepNs = 1;
  static constexpr bool kSensesFrames = Sensing::kSensesFrames;

  using Carrier = typename Sensing::Carrier;

  struct Backoff {
    Ns due = 0;
    AccessChoice choice = AccessChoice::Default;
    typename Sensing::Backoff sensing{};
  };

  PerMessageAccess(const Round& round, std::span<const std::uint8_t> groups)
      : flightNs_(round.scenario.radio.ns3.value_or(Ns3Spec{}).longestFlightNs),
        stations_(round.scenario.mobility.size()) {
    methods_.reserve(1 + kEdcaCategories.size());
    methods_.emplace_back(round, groups);
    for (const EdcaCategory& category : kEdcaCategories)
      methods_.emplace_back(round, groups, &category.access);
  }

  [[nodiscard]] FrameTiming timing(Shape shape) const {
    if (shape.access == AccessChoice::Immediate) return {0, shape.txNs + flightNs_, 0};
    return methodOf(shape.access).timing(shape);
  }

  // A frame that starts between two steps of `Sensing` may hold the channel for one more.
  [[nodiscard]] Ns longestHoldNs(Ns txNs) const {
    Ns holdNs = 0;
    for (const Sensing& method : methods_) holdNs = std::max(holdNs, method.longestHoldNs(txNs));
    return holdNs + Sensing::kStepNs - 1;
  }

  template <typename Frames>
  Carrier listen(Contender who, Ns now, Frames forEachSensed) {
    if (who.access == AccessChoice::Immediate) return {};
    return methodOf(who.access).listen(who, now, forEachSensed);
  }

  // No transmission starts before the vehicle's last is over, whose gap may have been longer. And
  // within an instant all frames start before any message arrives, so none can start in that of
  // its arrival.
  Backoff request(Contender who, Ns now, Carrier carrier, std::uint32_t& counter) {
    Station& station = stations_[who.vehicle];
    station.choice = who.access;
    if (who.access == AccessChoice::Immediate)
      return {.due = std::max(now + 1, station.holdsUntilNs), .choice = who.access};
    if constexpr (kSensesFrames) carrier.extendTo(station.holdsUntilNs);
    const auto backoff = methodOf(who.access).request(who, now, carrier, counter);
    return {backoff.due * Sensing::kStepNs, who.access, backoff};
  }

  // To `Sensing`, a frame starts with the step in which it does, and is that much longer.
  [[nodiscard]] auto deferral(Ns startNs, Ns txNs) const {
    return [this, step = stepOf<Sensing>(startNs), lengthNs = startNs % Sensing::kStepNs + txNs](
               Backoff& backoff, std::size_t group) {
      if (backoff.choice == AccessChoice::Immediate) return;
      methodOf(backoff.choice).deferral(step, lengthNs)(backoff.sensing, group);
      backoff.due = backoff.sensing.due * Sensing::kStepNs;
    };
  }

  bool grant(Contender who, Backoff& backoff, Ns now) const {
    if (backoff.choice == AccessChoice::Immediate) return backoff.due == now;
    if (now % Sensing::kStepNs != 0) return false;
    const bool isGranted =
        methodOf(backoff.choice).grant(who, backoff.sensing, stepOf<Sensing>(now));
    backoff.due = backoff.sensing.due * Sensing::kStepNs;
    return isGranted;
  }

  void hold(Vehicle vehicle, Ns untilNs) { stations_[vehicle].holdsUntilNs = untilNs; }

  void cancel(Contender who) {
    const AccessChoice choice = stations_[who.vehicle].choice;
    if (choice != AccessChoice::Immediate) methodOf(choice).cancel(who);
  }

  // To the methods that did not grant it, the vehicle's own frame is a busy period like any other.
  void notifySending(Vehicle vehicle, Ns fromNs, Ns untilNs) override {
    for (std::size_t i = 0; i < methods_.size(); ++i) {
      if (i == static_cast<std::size_t>(stations_[vehicle].choice)) {
        methods_[i].notifySending(vehicle, fromNs, untilNs);
      } else {
        methods_[i].notifyPayload(vehicle, fromNs, untilNs);
      }
    }
  }

  void notifyBusy(Vehicle vehicle, Ns fromNs, Ns untilNs) override {
    for (Sensing& method : methods_) method.notifyBusy(vehicle, fromNs, untilNs);
  }

  void notifyPayload(Vehicle vehicle, Ns fromNs, Ns untilNs) override {
    for (Sensing& method : methods_) method.notifyPayload(vehicle, fromNs, untilNs);
  }

  void notifyPayloadFailed(Vehicle vehicle, Ns endNs) override {
    for (Sensing& method : methods_) method.notifyPayloadFailed(vehicle, endNs);
  }

  bool isCounting(Vehicle vehicle, Ns now) override {
    return std::ranges::any_of(methods_,
                               [&](Sensing& method) { return method.isCounting(vehicle, now); });
  }

  void notifySilence(Vehicle vehicle, Ns fromNs, Ns untilNs) override {
    for (Sensing& method : methods_) method.notifySilence(vehicle, fromNs, untilNs);
  }

 private:
  struct Station {
    Ns holdsUntilNs = 0;                          // its last transmission
    AccessChoice choice = AccessChoice::Default;  // of its latest message
  };

  Sensing& methodOf(AccessChoice choice) { return methods_[static_cast<std::size_t>(choice)]; }
  [[nodiscard]] const Sensing& methodOf(AccessChoice choice) const {
    return methods_[static_cast<std::size_t>(choice)];
  }

  Ns flightNs_;
  std::vector<Sensing> methods_;  // by AccessChoice
  std::vector<Station> stations_;
};

}  // namespace cidc
