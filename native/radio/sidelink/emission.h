// How a sidelink frame's power falls into the subchannels: evenly into its own, and by in-band
// emission into the others.
#pragma once

#include <cmath>
#include <numeric>

#include "radio/sidelink/sensing_history.h"

namespace cidc {

class Emission {
 public:
  explicit Emission(const SidelinkSpec& spec)
      : shares_(indexOf(0, spec.subchannels + 1)),
        couplings_(shares_.size() * static_cast<std::size_t>(spec.subchannels + 1)) {
    for (int width = 1; width <= spec.subchannels; ++width) {
      for (int first = 0; first + width <= spec.subchannels; ++first) add(first, width, spec);
    }
  }

  [[nodiscard]] const BySubchannel& sharesOf(Allocation frame) const {
    return shares_[indexOf(frame.subchannel, frame.width)];
  }

  // The share of one frame's power that falls into the subchannels of another.
  [[nodiscard]] float coupling(Allocation from, Allocation into) const {
    return couplings_[into.width * shares_.size() + indexOf(from.subchannel, from.width)]
                     [into.subchannel];
  }

 private:
  static constexpr double kImageDb = -28;

  static std::size_t indexOf(int first, int width) {
    return static_cast<std::size_t>(width) * SidelinkSpec::kMostSubchannels +
           static_cast<std::size_t>(first);
  }

  void add(int first, int width, const SidelinkSpec& spec) {
    const std::size_t index = indexOf(first, width);
    for (int i = 0; i < spec.subchannels; ++i)
      shares_[index][i] = static_cast<float>(shareIn(i, first, width, spec));
    for (int wide = 1; wide <= spec.subchannels; ++wide) {
      BySubchannel& sums = couplings_[static_cast<std::size_t>(wide) * shares_.size() + index];
      for (int i = 0; i + wide <= spec.subchannels; ++i)
        sums[i] = std::accumulate(&shares_[index][i], &shares_[index][i + wide], 0.0F);
    }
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

  std::vector<BySubchannel> shares_;
  std::vector<BySubchannel> couplings_;  // by the width that it falls into, and then as shares_
};

}  // namespace cidc
