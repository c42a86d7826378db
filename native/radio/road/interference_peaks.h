// The highest sum of the signals that overlap a frame. The sum is added up afresh for each moment
// at which it may be highest, in one order. So it does not drift as a running sum of floats would,
// and every loop gets the same bits.
#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

class InterferencePeaks {
 public:
  // `signalAt(i)` gives the interferers, sorted. Their sum is highest just after one of them
  // starts.
  template <typename SignalAt>
  void find(std::size_t count, SignalAt signalAt) {
    ends_.clear();
    if (onAir_.size() < count) onAir_.resize(count);
    std::size_t on = 0;
    std::uint32_t listed = 0;
    Ns firstEndNs = kNever;
    for (std::uint32_t i = 0; i < count; ++i) {
      onAir_[on++] = {signalAt(i).endNs, i};
      firstEndNs = std::min(firstEndNs, signalAt(i).endNs);
      // If none of them ends before the next starts, that moment has a higher sum.
      const Ns nextNs = i + 1 < count ? signalAt(i + 1).startNs : kNever;
      if (firstEndNs > nextNs) continue;
      if (members_.size() < listed + on) members_.resize(2 * (listed + on));
      firstEndNs = kNever;
      std::size_t kept = 0;
      for (std::size_t at = 0; at < on; ++at) {
        const OnAir one = onAir_[kept] = onAir_[at];
        members_[listed++] = one.index;
        kept += one.endNs > nextNs ? 1 : 0;
        firstEndNs = std::min(firstEndNs, one.endNs > nextNs ? one.endNs : kNever);
      }
      on = kept;
      ends_.push_back(listed);
    }
  }

  // At the nodes of a tile. `powersMw[i]` has the powers of interferer i there.
  void highest(const float* const* powersMw, float* highestMw) const {
    highestSums(powersMw, members_.data(), ends_, highestMw);
  }

 private:
  struct OnAir {
    Ns endNs;
    std::uint32_t index;
  };

  std::vector<OnAir> onAir_;
  std::vector<std::uint32_t> members_;  // those on the air at each peak, one peak after the other
  std::vector<std::uint32_t> ends_;     // of each peak's members
};

}  // namespace cidc::CIDC_ISA
