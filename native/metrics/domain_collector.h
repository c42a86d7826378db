// All that the loop for one collision domain counts. A frame reaches everyone or no one there, so a
// sender stands for all its pairs.
#pragma once

#include <numeric>

#include "access/channel_access.h"
#include "metrics/recorder.h"

namespace cidc {

class DomainCollector {
 public:
  explicit DomainCollector(const Round& round)
      : round_(round),
        recorder_(round, 0),
        runNs_(round.timing.runNs),
        countsFromNs_(round.scenario.warmUpNs()),
        leadInNs_(round.scenario.leadInNs()),
        vehicles_(round.scenario.mobility.size()),
        others_(vehicles_ - 1) {
    for (Vehicle v = 0; round.events != nullptr && v < vehicles_; ++v) recorder_.located(v, 0, 0);
    recorder_.observed(vehicles_, vehicles_ * others_, 0, runNs_);
  }

  Recorder& recorder() { return recorder_; }

  // What the others know of a vehicle at the start. The loop keeps this beside its own state.
  [[nodiscard]] LastMessage nothingHeard() const { return {.heardNs = leadInNs_}; }

  void expired(const Packet& packet, Ns now) {
    recorder_.expired(packet, now);
    lose(packet, Expired, others_, false);
  }

  // One frame or several start.
  void busy(Ns startNs, Ns txNs) {
    recorder_.busy(recorder_.countedNs(startNs, startNs + txNs) * static_cast<Ns>(vehicles_));
  }

  // It is one of this many frames that start together. `last` is its sender's.
  void sent(const Packet& packet, Shape shape, Ns startNs, const FrameTiming& timing,
            std::uint32_t senders, LastMessage& last) {
    recorder_.sent(packet, shape, startNs, timing.gapNs);
    if (packet.counted) recorder_.slotBusy(startNs);
    if (senders > 1) {
      recorder_.lostByBin(ReceiverSending)[0] += packet.counted ? senders - 1 : 0;
      return lose(packet, Direct, others_ - (senders - 1), true);
    }
    if (packet.counted) recorder_.settled(packet, {}, others_, 0, false);
    const Ns heardNs = startNs + timing.holdNs;
    if (heardNs >= runNs_ || packet.generatedNs < leadInNs_) return;
    recorder_.updated(packet.vehicle, static_cast<std::int64_t>(others_), last, countsFromNs_,
                      heardNs, timing.lagNs);
    last = {heardNs, packet.generatedNs};
  }

  // For each vehicle, before finish().
  void endRun(Vehicle vehicle, LastMessage last) {
    recorder_.silenceEnded(vehicle, static_cast<std::int64_t>(others_), last, countsFromNs_,
                           runNs_);
  }

  Tally finish() {
    Tally tally = recorder_.finish();
    tally.attemptsByBin[0] = tally.generated * others_;
    if (round_.perVehicle != nullptr) completeVehicleSums(*round_.perVehicle, tally);
    return tally;
  }

 private:
  // A packet that nobody gets, `count` of them for this cause.
  void lose(const Packet& packet, Loss cause, std::uint64_t count, bool collided) {
    if (!packet.counted) return;
    recorder_.lostByBin(cause)[0] += count;
    recorder_.settled(packet, {}, others_, others_, collided);
  }

  // Each vehicle was offered all messages but its own, and saw the same channel.
  void completeVehicleSums(VehicleStatistics& perVehicle, const Tally& tally) const {
    const std::uint64_t lost = std::reduce(tally.lostByBin.begin(), tally.lostByBin.end());
    for (Vehicle v = 0; v < vehicles_; ++v) {
      VehicleSums& sums = perVehicle[v];
      sums.offered = tally.generated - sums.generated;
      sums.missed = others_ == 0 ? 0 : (lost - sums.lost) / others_;
      sums.busyNs =
          static_cast<std::uint64_t>(std::llround(tally.busyNs / static_cast<double>(vehicles_)));
      sums.observedNs = static_cast<std::uint64_t>(recorder_.countedNs(0, runNs_));
    }
  }

  const Round& round_;
  Recorder recorder_;
  Ns runNs_;
  Ns countsFromNs_;
  Ns leadInNs_;
  std::uint64_t vehicles_;
  std::uint64_t others_;
};

}  // namespace cidc
