// How a sidelink frame's power falls into the subchannels: evenly into its own, and by in-band
// emission into the others.
#pragma once

#include <cmath>

#include "radio/sidelink/sensing_history.h"

namespace cidc {

class Emission {
 public:
  explicit Emission(const SidelinkSpec& spec)
      : subchannels_(static_cast<std::size_t>(spec.subchannels)),
        shares_(subchannels_ * subchannels_) {
    for (int width = 1; width <= spec.subchannels; ++width) {
      for (int first = 0; first + width <= spec.subchannels; ++first) {
        for (int subchannel = 0; subchannel < spec.subchannels; ++subchannel) {
          shares_[indexOf(first, width)][subchannel] =
              static_cast<float>(shareIn(subchannel, first, width, spec));
        }
      }
    }
  }

  [[nodiscard]] const BySubchannel& sharesOf(Allocation frame) const {
    return shares_[indexOf(frame.subchannel, frame.width)];
  }

  // The share of one frame's power that falls into the subchannels of another.
  [[nodiscard]] float coupling(Allocation from, Allocation into) const {
    const BySubchannel& shares = sharesOf(from);
    float sum = 0;
    for (int i = 0; i < into.width; ++i) sum += shares[into.subchannel + i];
    return sum;
  }

 private:
  static constexpr double kImageDb = -28;

  [[nodiscard]] std::size_t indexOf(int first, int width) const {
    return static_cast<std::size_t>(width - 1) * subchannels_ + static_cast<std::size_t>(first);
  }

  // The general term and the image of LTE's mask, with the margins of 3GPP TR 36.885.
  static double shareIn(int subchannel, int first, int width, const SidelinkSpec& spec) {
    if (subchannel >= first && subchannel < first + width) return 1.0 / width;
    if (spec.evm == 0) return 0;
    const int blocks = width * spec.subchannelBlocks;
    const int lowest = first * spec.subchannelBlocks;
    const int highest = lowest + blocks - 1;
    const double floorDb = -31 - 10 * std::log10(1.0 * spec.channelBlocks / blocks);
    double sum = 0;
    for (int i = 0; i < spec.subchannelBlocks; ++i) {
      const int block = subchannel * spec.subchannelBlocks + i;
      const int beyond = std::max(lowest - block, block - highest);
      const double slopeDb = 20 * std::log10(spec.evm) - 6 - 5.0 * (beyond - 1) / blocks;
      sum += std::pow(10, std::max(floorDb, slopeDb) / 10);
      const int mirrored = spec.channelBlocks - 1 - block;
      if (mirrored >= lowest && mirrored <= highest) sum += std::pow(10, kImageDb / 10);
    }
    return sum / blocks;
  }

  std::size_t subchannels_;
  std::vector<BySubchannel> shares_;
};

}  // namespace cidc
