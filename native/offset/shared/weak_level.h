// The power below which a quarter of the frames that a vehicle decodes arrive. A signal that weak
// often fails by itself, or meets a far frame that hardly matters, so its loss is not reported.
#pragma once

#include "protocol/inbox.h"

namespace cidc {

class WeakLevel {
 public:
  // Steps of unequal size up and down settle at the quantile. On the disk the level stays 0.
  void learn(const Sensed& frame) {
    if (frame.says == nullptr) return;
    if (levelMw_ == 0) levelMw_ = frame.powerMw;
    levelMw_ *= frame.powerMw < levelMw_ ? 1 - kStep * (1 - kShare) : 1 + kStep * kShare;
  }

  [[nodiscard]] bool isStrong(const Sensed& frame) const { return frame.powerMw >= levelMw_; }

  [[nodiscard]] bool isGarbled(const Sensed& frame) const {
    return frame.says == nullptr && isStrong(frame);
  }

 private:
  static constexpr float kShare = 0.25F;
  static constexpr float kStep = 0.1F;

  float levelMw_ = 0;
};

}  // namespace cidc
