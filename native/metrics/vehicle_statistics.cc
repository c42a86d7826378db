#include "metrics/vehicle_statistics.h"

#include "metrics/tally.h"

namespace cidc {

void VehicleStatistics::settled(const Packet& packet, Point place, std::uint64_t attempts,
                                std::uint64_t lost) {
  vehicles_[packet.vehicle].attempts += attempts;
  vehicles_[packet.vehicle].lost += lost;
  const ScenePoint at = scenario_.placement.inScene(place);
  const int cell =
      std::min(static_cast<int>(at.yMm / spec_.cellMm), spec_.rows - 1) * spec_.columns +
      std::min(static_cast<int>(at.xMm / spec_.cellMm), spec_.columns - 1);
  cells_[2 * static_cast<std::size_t>(cell)] += attempts;
  cells_[2 * static_cast<std::size_t>(cell) + 1] += lost;

  const Vehicle number = scenario_.mobility.numberOf(packet.vehicle);
  if (stride_ == 0 || number % stride_ != 0) return;
  std::size_t& latest = latestFrames_[number / stride_];
  if (latest == 0 || animation_[latest - 1].period < packet.period) {
    animation_.push_back({.vehicle = number, .period = packet.period, .place = at});
    latest = animation_.size();
  }
  animation_[latest - 1].attempts += attempts;
  animation_[latest - 1].lost += lost;
}

void PooledVehicleStatistics::add(const VehicleStatistics& round, std::int64_t cycles) {
  vehicles.resize(round.vehicles_.size());
  cells.resize(round.cells_.size());
  for (std::size_t i = 0; i < cells.size(); ++i) cells[i] += round.cells_[i];
  if (!round.animation_.empty()) animation = round.animation_;
  for (std::size_t v = 0; v < vehicles.size(); ++v) {
    const VehicleSums& one = round.vehicles_[v];
    VehicleSums& all = vehicles[v];
    for (const auto sum : {&VehicleSums::generated, &VehicleSums::sent, &VehicleSums::delaySumNs,
                           &VehicleSums::attempts, &VehicleSums::lost, &VehicleSums::offered,
                           &VehicleSums::missed, &VehicleSums::busyNs, &VehicleSums::observedNs}) {
      all.*sum += one.*sum;
    }
    all.longestSilenceNs = std::max(all.longestSilenceNs, one.longestSilenceNs);
  }
  addSpreads(round.vehicles_, cycles);
}

void PooledVehicleStatistics::addSpreads(const std::vector<VehicleSums>& round,
                                         std::int64_t cycles) {
  // A vehicle that sent fewer in a round says little about that round.
  const auto leastMessages = static_cast<std::uint64_t>(std::min<std::int64_t>(10, cycles));
  worstPrr.resize(round.size(), 2);
  spreads.resize(kSpreads * kDelayBuckets);
  const auto count = [&](Spread spread, std::size_t bucket) {
    ++spreads[spread * kDelayBuckets + bucket];
  };
  const auto share = [&](Spread spread, std::uint64_t part, std::uint64_t whole) -> double {
    if (whole == 0) return 2;
    const double value = static_cast<double>(part) / static_cast<double>(whole);
    count(spread, static_cast<std::size_t>(std::lround(std::min(value, 1.0) * kShareSteps)));
    return value;
  };
  for (std::size_t v = 0; v < round.size(); ++v) {
    const VehicleSums& one = round[v];
    if (one.generated < leastMessages) continue;
    worstPrr[v] = std::min(worstPrr[v], share(SenderPrr, one.attempts - one.lost, one.attempts));
    share(ReceiverPrr, one.offered - one.missed, one.offered);
    share(BusyRatio, one.busyNs, one.observedNs);
    if (one.sent > 0) count(Delay, delayBucket(static_cast<Ns>(one.delaySumNs / one.sent)));
    if (one.attempts > 0) count(Silence, delayBucket(one.longestSilenceNs / 100));
  }
}

}  // namespace cidc
