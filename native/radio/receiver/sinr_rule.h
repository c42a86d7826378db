// The rules of the physical radio's ideal receiver, which its plain form and its fast form share.
#pragma once

#include <span>

#include "radio/propagation/path_loss.h"

namespace cidc {

// What a receiver is tuned to. It stays with the first frame that it senses, and of frames that
// start together with the strongest. With capture, a much stronger frame takes it over.
struct Lock {
  Ns startNs = -kNever;
  Ns endNs = -kNever;
  float powerMw = 0;
  Vehicle sender = 0;
};

class SinrRule {
 public:
  explicit SinrRule(const PathLoss& pathLoss)
      : pathLoss_(pathLoss), spec_(pathLoss.spec()), noiseMw_(spec_.noiseMw) {}

  // The SINR that a link needs is random. This is its place in the table.
  static std::uint32_t needOf(const Signal& signal, Vehicle receiver) {
    return static_cast<std::uint32_t>(PathLoss::quantile(signal.bitsAt(receiver), 2));
  }
  [[nodiscard]] float neededSinr(std::uint32_t need) const { return spec_.neededSinr[need]; }

  [[nodiscard]] bool fails(float neededSinr, double ownMw, double interferenceMw) const {
    return ownMw < neededSinr * (noiseMw_ + interferenceMw);
  }

  // The sum of the others is highest just after one of them starts. For each such moment this calls
  // `add(i)` for those then on the air, and after them `done()`. They must be sorted.
  template <typename Add, typename Done>
  static void forEachPeak(std::span<const Signal> others, Add add, Done done) {
    for (std::size_t last = 0; last < others.size(); ++last) {
      const auto isOn = [&](std::size_t i) { return others[i].endNs > others[last].startNs; };
      // If none of them ends before the next starts, that moment has a higher sum.
      bool isPeak = last + 1 == others.size();
      for (std::size_t i = 0; !isPeak && i <= last; ++i)
        isPeak = isOn(i) && others[i].endNs <= others[last + 1].startNs;
      if (!isPeak) continue;
      for (std::size_t i = 0; i <= last; ++i) {
        if (isOn(i)) add(i);
      }
      done();
    }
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
  double noiseMw_;
};

}  // namespace cidc
