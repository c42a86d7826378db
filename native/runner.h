// Runs every round of every MAC, on several threads.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "loops/loops.h"

namespace cidc {

struct Job {
  Scenario scenario;
  std::vector<FleetSpec> macs;
  std::uint32_t firstRound = 0;
  std::uint32_t rounds = 1;
  unsigned threads = 1;
  double budgetBytes = 0;  // for all threads together
  // Or "plain". Or to force the road loop, one of instructionSets() or "per-link".
  std::string loop = "auto";
  std::optional<EventFilter> events;
  std::optional<VehicleStatisticsSpec> perVehicle;
  ScriptMaker makeScript;
};

struct MacResult {
  std::vector<Tallies> rounds;
  std::vector<Pooled> pooled;  // by group
  PooledVehicleStatistics perVehicle{};
};

using BatchSink =
    std::function<void(std::size_t mac, std::uint32_t round, const std::vector<Event>& batch)>;

// About how much memory a job needs, as the vehicles stand at the start.
struct Footprint {
  double sharedBytes;
  double threadBytes;  // for each thread that plays a round
};
Footprint footprintOf(const Job& job);

// One result for each MAC. With events the rounds run one after another, so that the events do too.
std::vector<MacResult> runJob(const Job& job, Control& control, const BatchSink& sink);

}  // namespace cidc
