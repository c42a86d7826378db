// The chance that part of a frame is decoded, by bit rate, size and SINR. Each byte has a hazard of
// exp(-(SINR / scale)^shape), and a frame survives with exp(-the sum of its hazards). The two
// constants of each bit rate are fitted to success rates measured in ns-3.37.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "core/time.h"

namespace cidc {

class ErrorRate {
 public:
  // A symbol of 8 µs has this many bits.
  explicit ErrorRate(int symbolBits) : symbolBits_(symbolBits) {
    for (const Fit& fit : kFits) {
      if (fit.symbolBits != symbolBits) continue;
      shape_ = fit.shape;
      scale_ = std::pow(10, fit.scaleDb / 10);
      hopelessSinr_ = scale_ * std::pow(-std::log(kMostHazard), 1 / shape_);
      safeSinr_ = scale_ * std::pow(-std::log(kLeastHazard), 1 / shape_);
      return;
    }
    throw std::invalid_argument("802.11p has no such bit rate");
  }

  // Whether errors are too rare to count. `restMw` is the noise and the interference.
  [[nodiscard]] bool isSafe(double ownMw, double restMw) const {
    return ownMw >= safeSinr_ * restMw;
  }

  [[nodiscard]] double safeSinr() const { return safeSinr_; }
  // Below this a chunk is lost.
  [[nodiscard]] double hopelessSinr() const { return hopelessSinr_; }

  // A chunk counts as whole bytes, and at least one.
  [[nodiscard]] Ns bytesIn(Ns lengthNs) const {
    return std::max<Ns>(1, lengthNs * symbolBits_ / (8 * kSymbolNs));
  }

  // Of a chunk: a time in which the SINR stays the same.
  [[nodiscard]] double hazard(double ownMw, double restMw, Ns lengthNs) const {
    if (isSafe(ownMw, restMw)) return 0;
    if (ownMw < hopelessSinr_ * restMw) return std::numeric_limits<double>::infinity();
    return static_cast<double>(bytesIn(lengthNs)) *
           std::exp(-std::pow(ownMw / restMw / scale_, shape_));
  }

 private:
  struct Fit {
    int symbolBits;
    double scaleDb;
    double shape;
  };
  static constexpr std::array<Fit, 8> kFits{{{24, -4.76, 1.74},
                                             {36, -4.36, 1.34},
                                             {48, -1.60, 1.80},
                                             {72, 0.88, 1.80},
                                             {96, 2.96, 1.48},
                                             {144, 6.40, 1.56},
                                             {192, 9.66, 1.34},
                                             {216, 11.06, 1.36}}};
  static constexpr Ns kSymbolNs = 8000;
  // Past this, ns-3 loses even the shortest chunk.
  static constexpr double kMostHazard = 0.2;
  static constexpr double kLeastHazard = 1e-9;

  int symbolBits_;
  double shape_ = 0;
  double scale_ = 0;
  double hopelessSinr_ = 0;
  double safeSinr_ = 0;
};

}  // namespace cidc
