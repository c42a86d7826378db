// The rules of sidelink's receiver, which its plain form and its fast form share.
#pragma once

#include <span>
#include <tuple>

#include "radio/propagation/path_loss.h"
#include "radio/sidelink/emission.h"

namespace cidc {

struct SlotFrame {
  Signal signal;
  Allocation allocation;

  // Powers are added in this order, so a sum does not depend on the order of sending.
  bool operator<(const SlotFrame& other) const {
    return std::tie(signal.from.xMm, signal.sender) <
           std::tie(other.signal.from.xMm, other.signal.sender);
  }
};

// A frame at one vehicle.
struct Incoming {
  Allocation allocation;
  float powerMw;
};

class SidelinkRule {
 public:
  SidelinkRule(const SidelinkSpec& spec, const PathLoss& pathLoss)
      : spec_(spec), pathLoss_(pathLoss), emission_(spec), needs_(pathLoss.drawsOf(spec.neededSinr)) {}

  [[nodiscard]] const SidelinkSpec& spec() const { return spec_; }
  [[nodiscard]] const Emission& emission() const { return emission_; }

  // The SINR that a link's data needs is random. As LinkDraws::at.
  template <std::size_t kCount>
  const float* neededSinrs(const Signal& signal, Receivers<kCount> to,
                           std::array<float, kCount>& room) const {
    return needs_.at(signal.key, to, room);
  }

  [[nodiscard]] float noiseMw(Allocation frame) const {
    return spec_.subchannelNoiseMw * static_cast<float>(frame.width);
  }

  // A weaker frame is not decoded.
  static float leastMw(float neededSinr, float noiseMw, float interferenceMw) {
    return neededSinr * (noiseMw + interferenceMw);
  }

  // A subchannel is busy if more than this falls into it.
  [[nodiscard]] float mostIdleMw() const { return spec_.busyMw - spec_.subchannelNoiseMw; }

  // Whether the other's mean SNR at the frame's sender is at least 0 dB. If not, it is hidden.
  [[nodiscard]] bool isDirect(const SlotFrame& frame, const SlotFrame& other) const {
    return pathLoss_.meanMw(other.signal.from, frame.signal.from) >= noiseMw(other.allocation);
  }

  // All that the other frames of a slot put into the subchannels of this one, which is among them.
  [[nodiscard]] float interferenceMw(const Incoming& frame, std::span<const Incoming> all) const {
    float sumMw = 0;
    for (const Incoming& other : all) {
      if (&other != &frame)
        sumMw += other.powerMw * emission_.coupling(other.allocation, frame.allocation);
    }
    return sumMw;
  }

  [[nodiscard]] BySubchannel powerMw(std::span<const Incoming> all) const {
    BySubchannel sumsMw{};
    for (const Incoming& frame : all) {
      const BySubchannel& shares = emission_.sharesOf(frame.allocation);
      for (std::size_t i = 0; i < sumsMw.size(); ++i) sumsMw[i] += frame.powerMw * shares[i];
    }
    return sumsMw;
  }

  void decodeControl(std::span<const Incoming> all, Measurement& measured) const {
    for (const Incoming& frame : all) {
      const float ownNoiseMw = noiseMw(frame.allocation);
      if (frame.powerMw < std::max(spec_.sensitivityMw, leastMw(spec_.controlSinr, ownNoiseMw, 0)) ||
          frame.powerMw < leastMw(spec_.controlSinr, ownNoiseMw, interferenceMw(frame, all)))
        continue;
      const int subcarriers = kBlockSubcarriers * spec_.subchannelBlocks * frame.allocation.width;
      measured.decoded.push_back({frame.allocation, frame.powerMw / static_cast<float>(subcarriers)});
    }
  }

 private:
  static constexpr int kBlockSubcarriers = 12;

  const SidelinkSpec& spec_;
  const PathLoss& pathLoss_;
  Emission emission_;
  LinkDraws needs_;
};

}  // namespace cidc
