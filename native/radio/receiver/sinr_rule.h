// The rules of the physical radio's ideal receiver, which its plain form and its fast form share.
#pragma once

#include <limits>

#include "radio/propagation/path_loss.h"

namespace cidc {

// What a receiver is tuned to. It stays with the first frame that it senses, and of frames that
// start together with the strongest. With capture, a much stronger frame takes it over.
struct Lock {
  // Of a vehicle's own frame, since one that sends can tune to nothing else.
  static constexpr float kOwnMw = std::numeric_limits<float>::infinity();

  Ns startNs = -kNever;
  Ns endNs = -kNever;
  float powerMw = 0;
  Vehicle sender = 0;
};

class SinrRule {
 public:
  explicit SinrRule(const PathLoss& pathLoss)
      : pathLoss_(pathLoss),
        spec_(pathLoss.spec()),
        needs_(pathLoss.drawsOf(spec_.neededSinr)),
        noiseMw_(static_cast<float>(spec_.noiseMw)) {}

  // The SINR that a link needs is random. As LinkDraws::at.
  template <std::size_t kCount>
  const float* neededSinrs(const Signal& signal, Receivers<kCount> to,
                           std::array<float, kCount>& room) const {
    return needs_.at(signal.key, to, room);
  }

  // A weaker frame is not decoded.
  [[nodiscard]] float leastMw(float neededSinr, float interferenceMw) const {
    return neededSinr * (noiseMw_ + interferenceMw);
  }

  [[nodiscard]] bool captures() const { return spec_.captureRatio > 0; }

  [[nodiscard]] bool takesOver(const Lock& next, const Lock& held) const {
    if (next.startNs != held.startNs)
      return next.powerMw >= held.powerMw * spec_.captureRatio && captures();
    return next.powerMw != held.powerMw ? next.powerMw > held.powerMw : next.sender < held.sender;
  }

  // Two senders collide directly if they sense each other and start together. Had one started
  // later, that would show that it had not sensed the other.
  [[nodiscard]] bool isDirect(const Signal& signal, const Signal& other) const {
    return signal.startNs == other.startNs &&
           pathLoss_.powerMw(other, signal.sender, signal.from) >= spec_.sensingMw;
  }

 private:
  const PathLoss& pathLoss_;
  const PhysicalSpec& spec_;
  LinkDraws needs_;
  float noiseMw_;
};

}  // namespace cidc
