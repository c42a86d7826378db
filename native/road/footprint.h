// How much memory a round takes.
#pragma once

#include <stdexcept>
#include <string>

#include "core/round.h"
#include "road/seating.h"

namespace cidc {

// What every loop keeps for each vehicle.
inline double vehicleBytes(const Scenario& scenario) {
  return 280.0 * static_cast<double>(scenario.mobility.size());
}

inline double roadBytes(const Scenario& scenario, const Seating& seating) {
  // A row for each bin, five more, and room for cohorts and for the move to the next seating.
  const double rowBytes = 8.0 * static_cast<double>(seating.span) * (scenario.bins() + 14);
  const double placeBytes = 24.0 * static_cast<double>(seating.snapshots.size());
  return vehicleBytes(scenario) + seating.size() * (rowBytes + placeBytes + 200);
}

// A trace can grow denser than it was at the start, when the run was found to fit.
inline void requireRoom(const Round& round, const Seating& seating) {
  const double bytes = roadBytes(round.scenario, seating);
  if (bytes > round.budgetBytes) {
    throw std::length_error("the traffic grows so dense that each thread needs about " +
                            std::to_string(std::llround(bytes / 1e6)) + " MB");
  }
  if (round.spec.estimator == "table" && seating.span > 1000) {  // its counts have 16 bits
    throw std::length_error("the table estimator handles at most 64,000 neighbours");
  }
}

}  // namespace cidc
