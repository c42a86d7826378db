// `--receiver ns3`: takes frames to each vehicle's Ns3Phy at the speed of light, and says what
// became of them.
#pragma once

#include <deque>

#include "radio/receiver/ns3_reception.h"

namespace cidc {

class Ns3Receiver final : public Receiver {
 public:
  Ns3Receiver(const Scenario& scenario, CarrierListener& listener)
      : mobility_(scenario.mobility), rules_(scenario, listener), phys_(scenario.mobility.size()) {}

  void begin(const Transmission& frame) override {
    const Signal& signal = frame.signal;
    if (signal.startNs >= nextSweepNs_) sweep(signal.startNs);
    makeRoom(signal.sender, signal.startNs)
        .send(rules_, signal.sender, signal.startNs, signal.endNs);
    for (const Link& link : frame.links) {
      if (link.powerMw == 0) continue;
      makeRoom(link.receiver, signal.startNs)
          .add(IncomingFrame::of(signal, link, mobility_.numberOf(link.receiver)));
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
      receptions[i] = Ns3Reception(signal.sender, signal.startNs, phys_[link.receiver].heard())
                          .judge(phys_[signal.sender].heard(), rules_.noiseMw);
    }
    openFromNs_.erase(std::ranges::find(openFromNs_, signal.startNs));
  }

 private:
  static constexpr Ns kSweepNs = 100'000'000;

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

  const Mobility& mobility_;
  Ns3Phy::Rules rules_;
  std::vector<Ns3Phy> phys_;     // by vehicle
  std::vector<Vehicle> active_;  // those that hold memory for frames
  std::deque<Ns> openFromNs_;    // the starts of the frames that have not ended, in order
  Ns nextSweepNs_ = 0;
};

}  // namespace cidc
