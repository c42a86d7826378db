// Bounds on the hazard of one byte, from a table of an ErrorRate. The hazard falls as the SINR
// rises, so the entries on either side of an SINR enclose it.
#pragma once

#include <bit>
#include <vector>

#include "radio/receiver/error_rate.h"

namespace cidc {

class HazardBounds {
 public:
  explicit HazardBounds(const ErrorRate& errors)
      : errors_(errors),
        first_(stepOf(errors.hopelessSinr()) - 3),
        last_(stepOf(errors.safeSinr()) + 3) {
    for (std::int32_t step = first_ - 1; step <= last_ + 2; ++step) {
      const double hazard = errors.hazard(std::bit_cast<float>(step << kDroppedBits), 1, 0);
      hazards_.push_back(static_cast<float>(std::min(hazard, kCertainLoss)));
    }
  }

  [[nodiscard]] const ErrorRate& errors() const { return errors_; }

  // Both leave a whole step to spare, which is far more than any rounding.
  [[nodiscard]] float least(double sinr) const { return hazards_[indexOf(sinr) + 3]; }
  [[nodiscard]] float most(double sinr) const { return hazards_[indexOf(sinr)]; }

 private:
  // The steps are the floats with 8 bits of mantissa, at most 0.017 dB apart.
  static constexpr int kDroppedBits = 15;
  // Stands for an infinite hazard, and can be multiplied by zero.
  static constexpr double kCertainLoss = 1000;

  static std::int32_t stepOf(double sinr) {
    return std::bit_cast<std::int32_t>(static_cast<float>(sinr)) >> kDroppedBits;
  }

  [[nodiscard]] std::size_t indexOf(double sinr) const {
    return static_cast<std::size_t>(std::clamp(stepOf(sinr), first_, last_) - first_);
  }

  ErrorRate errors_;
  std::int32_t first_;
  std::int32_t last_;
  std::vector<float> hazards_;  // from the step before the first
};

}  // namespace cidc
