// `--receiver ns3`: takes frames to each vehicle's Ns3Phy at the speed of light, and says what
// became of them.
#pragma once

#include <deque>

#include "radio/receiver/ns3_phy.h"
#include "radio/receiver/receiver.h"

namespace cidc {

class Ns3Receiver final : public Receiver {
 public:
  Ns3Receiver(const Scenario& scenario, CarrierListener& listener)
      : rules_{scenario.radio.noiseMw(), scenario.radio.sensingMw(),
               ErrorRate(scenario.framing.symbolBits), listener},
        phys_(scenario.mobility.size()) {}

  void begin(const Transmission& frame) override {
    const Signal& signal = frame.signal;
    if (signal.startNs >= nextSweepNs_) sweep(signal.startNs);
    makeRoom(signal.sender, signal.startNs)
        .send(rules_, signal.sender, signal.startNs, signal.endNs);
    for (const Link& link : frame.links) {
      if (link.powerMw == 0) continue;
      const std::int32_t flightNs = flightNsOver(link.distanceMm);
      makeRoom(link.receiver, signal.startNs)
          .add({signal.startNs + flightNs, signal.endNs + flightNs, signal.bitsAt(link.receiver),
                link.powerMw, signal.sender, flightNs, link.isSensed});
    }
    openFromNs_.push_back(signal.startNs);
  }

  void update(Vehicle vehicle, Ns now) override { phys_[vehicle].update(rules_, vehicle, now); }

  void end(const Transmission& frame, Ns now, std::span<Reception> receptions) override {
    const Signal& signal = frame.signal;
    for (std::size_t i = 0; i < receptions.size(); ++i) {
      const Link& link = frame.links[i];
      receptions[i] = {TooWeak, false};
      if (!link.isSensed) continue;
      forget(link.receiver, now);
      const Interference& heard = phys_[link.receiver].heard();
      const IncomingFrame& own = *std::ranges::find_if(heard.frames, [&](const IncomingFrame& one) {
        return one.sender == signal.sender && one.sentNs() == signal.startNs;
      });
      receptions[i] = own.isDecoded ? Reception{std::nullopt, true}
                                    : Reception{causeOfLoss(own, heard), isGarbled(own, heard)};
    }
    openFromNs_.erase(std::ranges::find(openFromNs_, signal.startNs));
  }

 private:
  static constexpr Ns kSweepNs = 100'000'000;

  // Noise has the blame where it is stronger than all the other frames together. Otherwise it goes
  // by the strongest of them.
  [[nodiscard]] Loss causeOfLoss(const IncomingFrame& own, const Interference& heard) const {
    double sumMw = 0;
    std::pair<float, bool> strongest{0, false};  // its power, and whether the collision is direct
    for (const IncomingFrame& other : heard.frames) {
      if (&other == &own || !other.overlaps(own.startNs, own.endNs)) continue;
      if (other.isOwn) return ReceiverSending;
      sumMw += other.powerMw;
      if (other.powerMw >= strongest.first)
        strongest = std::max(strongest, {other.powerMw, isDirect(own, other)});
    }
    return sumMw <= rules_.noiseMw ? Noise : strongest.second ? Direct : Hidden;
  }

  // The two started within a mini-slot, and the first's sender could have sensed the second.
  [[nodiscard]] bool isDirect(const IncomingFrame& own, const IncomingFrame& other) const {
    return std::abs(other.sentNs() - own.sentNs()) < kMiniSlotNs &&
           std::ranges::any_of(phys_[own.sender].heard().frames, [&](const IncomingFrame& there) {
             return there.isSensed && there.sender == other.sender &&
                    there.sentNs() == other.sentNs();
           });
  }

  // A protocol hears a frame as garbled if it kept the channel busy for longer than a header,
  // beside the frames that the vehicle sent or decoded. A reception that outlasts it counts as
  // decoded, since that frame is reported itself if it fails.
  static bool isGarbled(const IncomingFrame& own, const Interference& heard) {
    Ns fromNs = own.startNs;
    for (const IncomingFrame& other : heard.frames) {
      const bool isKnown = other.startNs + Ns3Phy::kDetectionNs < own.endNs;
      const bool explains = other.endNs > own.endNs ? other.wasLocked && isKnown : other.isDecoded;
      if (!(other.isOwn || explains) || other.startNs >= own.endNs) continue;
      if (other.startNs - fromNs > Ns3Phy::kPayloadFromNs) return true;
      fromNs = std::max(fromNs, other.endNs);
    }
    return own.endNs - fromNs > Ns3Phy::kPayloadFromNs;
  }

  // Frames that were over before the oldest open one began are of no more use.
  void forget(Vehicle vehicle, Ns now) {
    update(vehicle, now);
    phys_[vehicle].forgetUpTo(openFromNs_.empty() ? now : openFromNs_.front());
  }

  Ns3Phy& makeRoom(Vehicle vehicle, Ns now) {
    const std::vector<IncomingFrame>& frames = phys_[vehicle].heard().frames;
    if (frames.size() == frames.capacity()) [[unlikely]] {
      if (frames.empty()) active_.push_back(vehicle);
      forget(vehicle, now);
      phys_[vehicle].reserve();
    }
    return phys_[vehicle];
  }

  // Frees the memory of vehicles that have left.
  void sweep(Ns now) {
    nextSweepNs_ = now + kSweepNs;
    std::erase_if(active_, [&](Vehicle vehicle) {
      forget(vehicle, now);
      return phys_[vehicle].shrink();
    });
  }

  Ns3Phy::Rules rules_;
  std::vector<Ns3Phy> phys_;     // by vehicle
  std::vector<Vehicle> active_;  // those that hold memory for frames
  std::deque<Ns> openFromNs_;    // the starts of the frames that have not ended, in order
  Ns nextSweepNs_ = 0;
};

}  // namespace cidc
