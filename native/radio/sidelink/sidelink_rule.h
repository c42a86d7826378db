// The rules of sidelink's receiver, which its plain form and its fast form share.
#pragma once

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

// A slot's frames at one vehicle, in that order. Those that do not reach it may be left out.
struct Incoming {
  std::size_t size;
  const Allocation* allocations;
  const float* powersMw;
};

class SidelinkRule {
 public:
  SidelinkRule(const SidelinkSpec& spec, const PathLoss& pathLoss)
      : spec_(spec), emission_(spec), needs_(pathLoss.drawsOf(spec.neededSinr)) {}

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

  // An interferer collides directly if its mean SNR at the sender is at least 0 dB. If not, it is
  // hidden.
  [[nodiscard]] bool isDirect(Allocation interferer, float meanMw) const {
    return meanMw >= noiseMw(interferer);
  }

  // All that the other frames of a slot put into the subchannels of one.
  [[nodiscard]] float interferenceMw(Incoming all, std::size_t own) const {
    float sumMw = 0;
    for (const std::size_t i : OneByOne(all.size)) {
      const float share = emission_.coupling(all.allocations[i], all.allocations[own]);
      sumMw += all.powersMw[i] * share * static_cast<float>(static_cast<int>(i != own));
    }
    return sumMw;
  }

  void decodeControl(Incoming all, Measurement& measured) const {
    for (std::size_t i = 0; i < all.size; ++i) {
      const Allocation frame = all.allocations[i];
      const float powerMw = all.powersMw[i];
      if (powerMw < std::max(spec_.sensitivityMw, leastMw(spec_.controlSinr, noiseMw(frame), 0)) ||
          powerMw < leastMw(spec_.controlSinr, noiseMw(frame), interferenceMw(all, i)))
        continue;
      const int subcarriers = kBlockSubcarriers * spec_.subchannelBlocks * frame.width;
      measured.decoded.push_back({frame, powerMw / static_cast<float>(subcarriers)});
    }
  }

 private:
  static constexpr int kBlockSubcarriers = 12;

  const SidelinkSpec& spec_;
  Emission emission_;
  LinkDraws needs_;
};

}  // namespace cidc
