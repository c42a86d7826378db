// How much memory a round takes.
#pragma once

#include "loops/road/neighbours/partitioner.h"
#include "metrics/road/reception_log.h"

namespace cidc {

// What every loop keeps for each vehicle.
inline double vehicleBytes(const Scenario& scenario) {
  return (160 + scenario.radio.vehicleBytes()) * static_cast<double>(scenario.mobility.size());
}

inline double roadBytes(const Scenario& scenario, const SceneSize& scene, bool hasTable) {
  const bool moves = scenario.mobility.moves();
  // The cohorts of the link statistics, and the table's. Both are kept twice over if they move to
  // new layouts.
  const auto span = static_cast<double>(scene.span);
  const double linkBytes = span * (moves ? 600 : 100);
  const double tableBytes = hasTable ? 8 * (span + 2) * (moves ? 40 : 20) : 0;
  const double keptBytes =
      scenario.radio.lasts() && !moves
          ? std::min(1.0 * RadioSpec::kMostKeptBytes, 512 * span * static_cast<double>(scene.nodes))
          : 0;
  return vehicleBytes(scenario) + keptBytes +
         static_cast<double>(scene.nodes) *
             (linkBytes + tableBytes + 200 + scenario.radio.nodeBytes());
}

// A round needs them only while a thread plays it.
inline double logBytes(const SceneSize& scene) {
  const std::size_t entries = logEntries(scene.nodes, scene.span) + scene.nodes;
  return 2.0 * static_cast<double>(entries) * static_cast<double>(8 * scene.span + 32);
}

// A sidelink vehicle's parts and grant, its frames in the log of recent slots, and the losses that
// wait for its repeat. It keeps nothing of what it hears.
inline double sidelinkBytes(const SidelinkSpec& spec, Ns cycleNs, const SceneSize& scene) {
  const double cyclesPerSlot = static_cast<double>(spec.slotNs) / static_cast<double>(cycleNs);
  const double frames = (spec.repeatSlots != 0 ? 2 : 1) * spec.sensingSlots() * cyclesPerSlot;
  const double losses = 32 * static_cast<double>(scene.span) * spec.repeatSlots * cyclesPerSlot;
  return 1000 + 80 * frames + 16 * losses;
}

// More for protocols with state: their parts, their inboxes, and tables that follow offsets as they
// move.
inline double stackBytes(const Scenario& scenario, const SceneSize& scene) {
  if (const auto& spec = scenario.radio.sidelink)
    return static_cast<double>(scene.nodes) * sidelinkBytes(*spec, scenario.cycleNs, scene);
  return static_cast<double>(scene.nodes) * (2000 + 1000 * static_cast<double>(scene.span));
}

}  // namespace cidc
