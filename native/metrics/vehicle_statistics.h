// Sums for each vehicle and each place. They are kept only for a job that asks for them.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/packet.h"
#include "core/scenario.h"

namespace cidc {

struct VehicleStatisticsSpec {
  std::int32_t cellMm = 1;  // of the map
  int columns = 1;
  int rows = 1;
  std::uint32_t animationStride = 0;  // one vehicle in this many is animated; 0 for none
};

struct VehicleSums {
  // As Tally's, with the names of PerVehicleSums in ts/engine/sums.ts.
  template <typename Visit>
  static void forEachSum(Visit visit) {
    visit("generated", &VehicleSums::generated);
    visit("sent", &VehicleSums::sent);
    visit("delaySumNs", &VehicleSums::delaySumNs);
    visit("attempts", &VehicleSums::attempts);
    visit("lost", &VehicleSums::lost);
    visit("offered", &VehicleSums::offered);
    visit("missed", &VehicleSums::missed);
    visit("busyNs", &VehicleSums::busyNs);
    visit("observedNs", &VehicleSums::observedNs);
    visit("longestSilenceNs", &VehicleSums::longestSilenceNs);
  }

  std::uint64_t generated = 0;
  std::uint64_t sent = 0;
  std::uint64_t delaySumNs = 0;
  std::uint64_t attempts = 0;  // of its own messages
  std::uint64_t lost = 0;
  std::uint64_t offered = 0;  // others' messages that it was in range of
  std::uint64_t missed = 0;
  std::uint64_t busyNs = 0;
  std::uint64_t observedNs = 0;
  Ns longestSilenceNs = 0;  // that any neighbour went without hearing it
};

// A vehicle's messages in one period, and where it sent the first of them.
struct AnimationFrame {
  Vehicle vehicle = 0;  // its number in the whole scene
  int period = -1;
  ScenePoint place;
  std::uint64_t attempts = 0;
  std::uint64_t lost = 0;
};

// Of one round.
class VehicleStatistics {
 public:
  VehicleStatistics(const VehicleStatisticsSpec& spec, const Scenario& scenario, bool isAnimated)
      : spec_(spec),
        scenario_(scenario),
        stride_(isAnimated ? spec.animationStride : 0),
        vehicles_(scenario.mobility.size()),
        cells_(static_cast<std::size_t>(2 * spec.columns * spec.rows)),
        latestFrames_(stride_ == 0 || vehicles_.empty()
                          ? 0
                          : scenario.mobility.numberOf(static_cast<Vehicle>(vehicles_.size() - 1)) /
                                    stride_ +
                                1) {}

  VehicleSums& operator[](Vehicle vehicle) { return vehicles_[vehicle]; }

  void settled(const Packet& packet, Point place, std::uint64_t attempts, std::uint64_t lost);

 private:
  friend struct PooledVehicleStatistics;

  const VehicleStatisticsSpec& spec_;
  const Scenario& scenario_;
  std::uint32_t stride_;
  std::vector<VehicleSums> vehicles_;
  std::vector<std::uint64_t> cells_;  // [row][column]: attempts, then lost
  std::vector<AnimationFrame> animation_;
  std::vector<std::size_t>
      latestFrames_;  // of each animated vehicle: its index in animation_, plus 1
};

// Of all rounds, in a way that does not depend on their order.
struct PooledVehicleStatistics {
  // Histograms with an entry for each vehicle and round. Shares have kShareSteps even buckets, and
  // the others those of delayBucket(), silences in tenths of a millisecond.
  enum Spread : std::uint8_t { SenderPrr, ReceiverPrr, Delay, BusyRatio, Silence };
  static constexpr std::size_t kSpreads = 5;
  static constexpr double kShareSteps = 8000;

  // `cycles` are those of the round that count.
  void add(const VehicleStatistics& round, std::int64_t cycles);
  // The part of that which needs a round's whole sums: `spreads` and `worstPrr`.
  void addSpreads(const std::vector<VehicleSums>& round, std::int64_t cycles);

  std::vector<VehicleSums> vehicles;
  std::vector<double> worstPrr;        // as a sender, in any round; above 1 without one
  std::vector<std::uint64_t> spreads;  // [spread][bucket]
  std::vector<std::uint64_t> cells;
  std::vector<AnimationFrame> animation;
};

}  // namespace cidc
