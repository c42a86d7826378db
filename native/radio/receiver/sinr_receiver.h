// The ideal receiver of the physical radio: it decodes the frame that it is tuned to if the worst
// SINR during it is high enough. radio/road/bulk_physical.h is its fast form.
#pragma once

#include <set>
#include <utility>

#include "radio/receiver/recent_frames.h"
#include "radio/receiver/sinr_rule.h"

namespace cidc {

class SinrReceiver final : public Receiver {
 public:
  SinrReceiver(const PathLoss& pathLoss, std::size_t vehicles)
      : pathLoss_(pathLoss), rule_(pathLoss), locks_(vehicles), tuned_(vehicles) {}

  void begin(const Transmission& frame) override {
    recent_.add(frame);
    tune(frame.signal, frame.signal.sender, Lock::kOwnMw);
    for (const Link& link : frame.links) {
      if (link.isSensed) tune(frame.signal, link.receiver, link.powerMw);
    }
  }

  void end(const Transmission& frame, Ns /*now*/, std::span<Reception> receptions) override {
    const Signal& signal = frame.signal;
    const auto frames = recent_.end(signal);
    std::vector<Signal> others;
    others.reserve(frames.size());
    for (const RecentFrames::Frame* other : frames) others.push_back(other->signal);
    tuned_[signal.sender].erase({signal.startNs, signal.sender});
    for (std::size_t i = 0; i < receptions.size(); ++i) {
      const Link& link = frame.links[i];
      const bool isTuned = tuned_[link.receiver].erase({signal.startNs, signal.sender}) > 0;
      if (!link.isSensed) {
        receptions[i] = {TooWeak, false};
      } else if (RecentFrames::isAnyFrom(link.receiver, frames)) {
        receptions[i] = {ReceiverSending, false};
      } else {
        receptions[i] = {judge(signal, link, isTuned, others), true};
      }
    }
  }

 private:
  void tune(const Signal& signal, Vehicle vehicle, float powerMw) {
    const Lock next{signal.startNs, signal.endNs, powerMw, signal.sender};
    Lock& held = locks_[vehicle];
    if (signal.startNs < held.endNs) {
      if (!rule_.takesOver(next, held)) return;
      tuned_[vehicle].erase({held.startNs, held.sender});
    }
    held = next;
    tuned_[vehicle].emplace(signal.startNs, signal.sender);
  }

  [[nodiscard]] std::optional<Loss> judge(const Signal& signal, const Link& link, bool isTuned,
                                          std::span<const Signal> others) const {
    const Vehicle number = pathLoss_.numberOf(link.receiver);
    std::array<float, 1> room{};
    const float needed =
        *rule_.neededSinrs<1>(signal, {&link.place.xMm, &link.place.yMm, &number, true}, room);
    if (link.powerMw < rule_.leastMw(needed, 0)) return Noise;
    std::vector<float> powersMw;
    float worstMw = 0;
    // The sum of the others is highest just after one of them starts.
    for (const Signal& latest : others) {
      powersMw.push_back(pathLoss_.powerMw(latest, link.receiver, link.place));
      float sumMw = 0;
      for (std::size_t i = 0; i < powersMw.size(); ++i)
        sumMw += others[i].endNs > latest.startNs ? powersMw[i] : 0;
      worstMw = std::max(worstMw, sumMw);
    }
    if (isTuned && link.powerMw >= rule_.leastMw(needed, worstMw)) return std::nullopt;
    const auto strongest = static_cast<std::size_t>(
        std::max_element(powersMw.begin(), powersMw.end()) - powersMw.begin());
    return worstMw > 0 && rule_.isDirect(signal, others[strongest]) ? Direct : Hidden;
  }

  const PathLoss& pathLoss_;
  SinrRule rule_;
  RecentFrames recent_;
  std::vector<Lock> locks_;
  // By vehicle: the start and sender of each frame that it has stayed with and that has not ended.
  std::vector<std::set<std::pair<Ns, Vehicle>>> tuned_;
};

}  // namespace cidc
