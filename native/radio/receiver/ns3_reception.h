// What became of a frame at a vehicle that sensed it, from the frames that its Ns3Phy has heard.
#pragma once

#include "radio/receiver/ns3_phy.h"
#include "radio/receiver/receiver.h"

namespace cidc {

class Ns3Reception {
 public:
  Ns3Reception(Vehicle sender, Ns sentNs, const Interference& heard)
      : heard_(heard), own_(*std::ranges::find_if(heard.frames, [&](const IncomingFrame& one) {
          return one.sender == sender && one.sentNs() == sentNs;
        })) {}

  [[nodiscard]] Reception judge(const Interference& atSender, double noiseMw) const {
    if (isDecoded()) return {std::nullopt, true};
    return {causeOfLoss(atSender, noiseMw), isGarbled()};
  }

  [[nodiscard]] bool isDecoded() const { return own_.isDecoded; }
  [[nodiscard]] float powerMw() const { return own_.powerMw; }

  // Two frames collide directly if this holds, and the first's sender could have sensed the second.
  static bool startTogether(Ns oneNs, Ns otherNs) {
    return std::abs(oneNs - otherNs) < kMiniSlotNs;
  }

  // Noise has the blame where it is stronger than all the other frames together. Otherwise it goes
  // by the strongest of them.
  [[nodiscard]] Loss causeOfLoss(const Interference& atSender, double noiseMw) const {
    double sumMw = 0;
    std::pair<float, bool> strongest{0, false};  // its power, and whether the collision is direct
    for (const IncomingFrame& other : heard_.frames) {
      if (&other == &own_ || !other.overlaps(own_.startNs, own_.endNs)) continue;
      if (other.isOwn) return ReceiverSending;
      sumMw += other.powerMw;
      if (other.powerMw >= strongest.first)
        strongest = std::max(strongest, {other.powerMw, isDirect(other, atSender)});
    }
    return sumMw <= noiseMw ? Noise : strongest.second ? Direct : Hidden;
  }

  // A protocol hears a frame as garbled if it kept the channel busy for longer than a header,
  // beside the frames that the vehicle sent or decoded. A reception that outlasts it counts as
  // decoded, since that frame is reported itself if it fails.
  [[nodiscard]] bool isGarbled() const {
    Ns fromNs = own_.startNs;
    for (const IncomingFrame& other : heard_.frames) {
      const bool isKnown = other.startNs + Ns3Phy::kDetectionNs < own_.endNs;
      const bool explains = other.endNs > own_.endNs ? other.wasLocked && isKnown : other.isDecoded;
      if (!(other.isOwn || explains) || other.startNs >= own_.endNs) continue;
      if (other.startNs - fromNs > Ns3Phy::kPayloadFromNs) return true;
      fromNs = std::max(fromNs, other.endNs);
    }
    return own_.endNs - fromNs > Ns3Phy::kPayloadFromNs;
  }

 private:
  [[nodiscard]] bool isDirect(const IncomingFrame& other, const Interference& atSender) const {
    return startTogether(own_.sentNs(), other.sentNs()) &&
           std::ranges::any_of(atSender.frames, [&](const IncomingFrame& there) {
             return there.isSensed && there.sender == other.sender &&
                    there.sentNs() == other.sentNs();
           });
  }

  const Interference& heard_;
  const IncomingFrame& own_;
};

}  // namespace cidc
