// Everything that a loop needs to run one round of one MAC.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "core/control.h"
#include "core/random.h"
#include "core/scenario.h"
#include "estimator/estimator.h"
#include "mac/mac.h"
#include "metrics/events.h"
#include "metrics/tally.h"
#include "metrics/vehicle_statistics.h"

namespace cidc {

// The vehicles that run one protocol.
struct Group {
  const MacSpec& spec;
  std::unique_ptr<Mac> mac;  // serves them all, unless its kind keeps state
  Access access;
};

// Whether its messages may choose their channel access.
inline bool choosesAccess(const MacSpec& spec) { return Macs::find(spec.name).keepsState; }

// Makes a vehicle's back-off step where that is a user's script.
using ScriptMaker =
    std::function<std::unique_ptr<Mac>(std::size_t group, Vehicle, Ns now, const Setting&)>;

struct Round {
  const Scenario& scenario;
  std::span<const Group> groups;
  double share;    // of the first group
  bool isUniform;  // all messages are alike and periodic, and no part keeps state
  Timing timing;   // for the first group
  std::uint32_t number;
  Control& control;
  std::span<Pooled> pooled;       // by group
  EventLog* events;               // null when nobody listens
  VehicleStatistics* perVehicle;  // null when nobody asks
  const ScriptMaker& makeScript;

  [[nodiscard]] Stream stream(Purpose purpose) const {
    const std::vector<Vehicle>& numbers = scenario.mobility.numbers;
    return {scenario.seed, number, purpose, numbers.empty() ? nullptr : numbers.data()};
  }

  [[nodiscard]] bool hasPerMessageAccess() const {
    return std::ranges::any_of(groups,
                               [](const Group& group) { return choosesAccess(group.spec); });
  }

  // Null for a MAC that uses no estimate.
  [[nodiscard]] std::unique_ptr<Estimator> makeEstimator(std::size_t group) const {
    const MacSpec& spec = groups[group].spec;
    if (spec.estimator.empty()) return nullptr;
    return Estimators::find(spec.estimator).make(spec.values, {scenario.mobility.size(), timing});
  }
};

}  // namespace cidc
