// The random offsets, and which vehicles δ and μ change. All MACs get the same ones in a round.
#pragma once

#include "core/round.h"

namespace cidc {

struct Change {
  Vehicle vehicle;
  bool replaced;  // by a newcomer; otherwise the same vehicle has drawn a new offset
};

class Draws {
 public:
  explicit Draws(const Round& round)
      : round_(round),
        offsets_(round.stream(Purpose::Offset)),
        replacements_(round.stream(Purpose::Replacement)),
        refreshes_(round.stream(Purpose::Refresh)) {}

  [[nodiscard]] Ns firstOffsetNs(Vehicle vehicle) const {
    const std::vector<Ns>& scripted = round_.scenario.offsetsNs;
    return scripted.empty() ? newOffsetNs(vehicle, -1) : scripted[vehicle];
  }

  [[nodiscard]] Ns newOffsetNs(Vehicle vehicle, std::int64_t cycle) const {
    return static_cast<Ns>(offsets_.draw(vehicle, cycle + 1) %
                           static_cast<std::uint64_t>(round_.timing.cycleNs));
  }

  struct Chances {
    double replaced = 0;
    double refreshed = 0;
    [[nodiscard]] bool any() const { return replaced > 0 || refreshed > 0; }
  };

  static Chances chancesIn(std::int64_t cycle, const MacSpec& spec) {
    // The first cycle has the vehicles that the run starts with.
    if (cycle == 0) return {};
    const std::vector<double>& series = spec.replacedShare;
    return {series.empty() ? 0 : series[static_cast<std::size_t>(cycle) % series.size()],
            spec.refreshedShare};
  }

  [[nodiscard]] std::optional<Change> change(Vehicle vehicle, std::int64_t cycle,
                                             Chances chances) const {
    if (unitInterval(replacements_.draw(vehicle, cycle)) < chances.replaced)
      return Change{vehicle, true};
    if (chances.refreshed > 0 && unitInterval(refreshes_.draw(vehicle, cycle)) < chances.refreshed)
      return Change{vehicle, false};
    return std::nullopt;
  }

  // What all packets of a cycle share, with its start for their time.
  [[nodiscard]] Packet packetOf(std::int64_t cycle) const {
    const Scenario& scenario = round_.scenario;
    return {.generatedNs = cycle * scenario.cycleNs,
            .cycle = static_cast<std::int32_t>(cycle),
            .period = static_cast<std::uint8_t>(cycle / scenario.cyclesPerPeriod),
            .counted = scenario.countsCycle(cycle)};
  }

 private:
  const Round& round_;
  Stream offsets_;
  Stream replacements_;
  Stream refreshes_;
};

}  // namespace cidc
