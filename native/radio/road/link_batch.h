// Runs PathLoss's steps for many receivers at once. All but the look-ups becomes vector code.
#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

// In blocks, so that no loop needs a remainder. Any vehicle and place will do to fill the last.
struct Receivers {
  static constexpr std::size_t kBlock = 16;

  const std::int32_t* xMm;
  const std::int32_t* yMm;
  const Vehicle* vehicles;
  std::size_t blocks;
};

class LinkBatch {
 public:
  LinkBatch(const Scenario& scenario, const PathLoss& pathLoss)
      : pathLoss_(pathLoss), ringMm_(scenario.mobility.ringMm) {}

  [[gnu::noinline, gnu::flatten]] void powers(const Signal signal, const Receivers to,
                                              float* __restrict powersMw) const {
    for (std::size_t first = 0; first < to.blocks * kBlock; first += kMost) {
      const std::size_t count = std::min(kMost / kBlock, to.blocks - first / kBlock) * kBlock;
      const Receivers some{to.xMm + first, to.yMm + first, to.vehicles + first, count / kBlock};
      alignas(64) Batch<std::uint32_t> steps;
      const std::int32_t ringMm = ringMm_;
      const float farthestMm = pathLoss_.farthestMm();
      for (std::size_t i = 0; i < count; ++i)
        steps[i] = PathLoss::stepOf(signal.from, {some.xMm[i], some.yMm[i]}, ringMm, farthestMm);
      if (pathLoss_.hasLargeScaleState()) {
        withLargeScaleState(signal, some, steps, powersMw + first);
      } else {
        withIndependentDraws(signal, some, steps, powersMw + first);
      }
    }
  }

 private:
  static constexpr std::size_t kBlock = Receivers::kBlock;
  static constexpr std::size_t kMost = 128;
  template <typename T>
  using Batch = std::array<T, kMost>;

  void withIndependentDraws(const Signal& signal, const Receivers& to,
                            const Batch<std::uint32_t>& steps, float* __restrict powersMw) const {
    const std::size_t count = to.blocks * kBlock;
    alignas(64) Batch<std::uint32_t> bits;
    for (std::size_t i = 0; i < count; ++i)
      bits[i] = static_cast<std::uint32_t>(signal.bitsAt(to.vehicles[i]));
    if (pathLoss_.fades()) {
      for (const std::size_t i : OneByOne(count))
        powersMw[i] = pathLoss_.powerMw(steps[i], bits[i], signal.gain);
      return;
    }
    for (std::size_t i = 0; i < count; ++i) bits[i] %= PhysicalSpec::kQuantiles;
    const float* meanMw = pathLoss_.spec().meanMw.data();
    const float* shadowing = pathLoss_.spec().shadowing.data();
    for (const std::size_t four : OneByOne(count / 4)) {
      for (std::size_t i = 4 * four; i < 4 * four + 4; ++i)
        powersMw[i] = meanMw[steps[i]] * shadowing[bits[i]];
    }
    for (std::size_t i = 0; signal.gain != 1 && i < count; ++i) powersMw[i] *= signal.gain;
  }

  [[gnu::noinline, gnu::flatten]] void withLargeScaleState(const Signal signal, const Receivers to,
                                                           const Batch<std::uint32_t>& steps,
                                                           float* __restrict powersMw) const {
    const std::size_t count = to.blocks * kBlock;
    alignas(64) Batch<std::uint64_t> bits;
    alignas(64) Batch<std::uint64_t> largeScale;
    alignas(64) Batch<std::int32_t> gaps;
    const std::int32_t ringMm = ringMm_;
    for (std::size_t i = 0; i < count; ++i) {
      bits[i] = signal.bitsAt(to.vehicles[i]);
      largeScale[i] = pathLoss_.pairBitsOf(signal.sender, to.vehicles[i]);
    }
    for (std::size_t i = 0; i < count; ++i)
      gaps[i] = PathLoss::gapOf(signal, to.vehicles[i], {to.xMm[i], to.yMm[i]}, ringMm, steps[i]);
    for (std::size_t i = 0; i < count; ++i)
      largeScale[i] = pathLoss_.largeScaleBitsOf(bits[i], largeScale[i], gaps[i]);
    for (const std::size_t i : OneByOne(count))
      powersMw[i] = pathLoss_.powerMw(steps[i], bits[i], largeScale[i], signal.gain);
  }

  const PathLoss& pathLoss_;
  std::int32_t ringMm_;
};

}  // namespace cidc::CIDC_ISA
