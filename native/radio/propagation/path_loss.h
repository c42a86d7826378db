// The physical radio's propagation. TypeScript has turned the models of path loss and fading into
// tables (ts/scenario/radio.ts), so a link costs a few look-ups.
#pragma once

#include "radio/propagation/propagation.h"

namespace cidc {

class PathLoss final : public Propagation {
 public:
  explicit PathLoss(const Round& round)
      : Propagation(round),
        scenario_(round.scenario),
        spec_(*scenario_.radio.physical),  // NOLINT(bugprone-unchecked-optional-access)
        pairKey_(round.stream(Purpose::Shadow).shared()),
        farthestMm_(static_cast<float>(spec_.farthestMm())) {}

  void propagate(const Signal& signal, Link& link) const override {
    link.powerMw = powerMw(signal, link.receiver, link.place);
    const bool isNear = link.distanceMm <= static_cast<float>(scenario_.radio.sensingMm);
    link.isSensed = isNear && link.powerMw >= spec_.sensingMw;
    link.isBusy = isNear && link.powerMw >= spec_.busyMw;
  }

  [[nodiscard]] float distanceMm(const Signal& signal, Point to) const {
    return cidc::distanceMm(signal.from, to, scenario_.mobility.ringMm);
  }

  // Beyond this a signal is ignored.
  [[nodiscard]] float farthestMm() const { return farthestMm_; }

  // A link's power takes these three steps, which radio/road/link_batch.h takes for many links at a
  // time.
  static std::uint32_t stepOf(Point from, Point to, std::int32_t ringMm, float farthestMm) {
    return (static_cast<std::uint32_t>(cappedDistanceMm(from, to, ringMm, farthestMm)) +
            PhysicalSpec::kStepMm - 1) /
           PhysicalSpec::kStepMm;
  }

  // A link's bits give its shadowing, its fading and the SINR that it needs: draws 0, 1 and 2.
  static std::size_t quantile(std::uint64_t bits, unsigned draw) {
    return (bits >> (16 * draw)) % PhysicalSpec::kQuantiles;
  }

  [[nodiscard]] float powerMw(std::uint32_t step, std::uint64_t bits, float gain) const {
    return spec_.meanMw[step] * spec_.shadowing[quantile(bits, 0)] *
           spec_.fading[quantile(bits, 1)] * gain;
  }

  [[nodiscard]] const PhysicalSpec& spec() const { return spec_; }

  // If not, all of fading's gains are 1.
  [[nodiscard]] bool fades() const { return spec_.fading.front() != spec_.fading.back(); }

  // Whether shadowing lasts or vehicles block. A link's power then takes the steps below instead.
  [[nodiscard]] bool hasLargeScaleState() const {
    return !spec_.cellsPerStep.empty() || !spec_.blocking.empty();
  }

  // The same both ways.
  [[nodiscard]] std::uint64_t pairBitsOf(Vehicle a, Vehicle b) const {
    return mix(pairKey_ + kGolden * ((std::uint64_t{std::min(a, b)} << 32U) + std::max(a, b)));
  }

  // The distance in steps, with a sign that changes when the two pass each other.
  static std::int32_t gapOf(const Signal& signal, Vehicle receiver, Point to, std::int32_t ringMm,
                            std::uint32_t step) {
    const std::int32_t along = to.xMm - signal.from.xMm;
    const std::int32_t wrap = std::abs(along) > ringMm / 2 ? ringMm : 0;
    const std::int32_t dx = along > 0 ? along - wrap : along + wrap;
    const std::int32_t dy = to.yMm - signal.from.yMm;
    const bool isAhead = (std::abs(dx) >= std::abs(dy) ? dx : dy) > 0;
    return static_cast<std::int32_t>(isAhead == (signal.sender < receiver) ? step : -step);
  }

  // A pair's gaps are cut into cells of a random width and phase, and each cell has its own draws.
  // With widths from a gamma distribution of shape 2, two gaps share a cell with a chance that
  // falls exponentially with their difference. So shadowing lasts, and no pair needs any state.
  [[nodiscard]] std::uint64_t largeScaleBitsOf(std::uint64_t bits, std::uint64_t pairBits,
                                               std::int32_t gap) const {
    if (spec_.cellsPerStep.empty()) return mix(bits);
    const double phase = static_cast<double>(quantile(pairBits, 1)) / PhysicalSpec::kQuantiles;
    const double cells = gap * static_cast<double>(spec_.cellsPerStep[quantile(pairBits, 0)]);
    return mix(pairBits +
               static_cast<std::uint64_t>(static_cast<std::int64_t>(cells + phase + 0x1p30)));
  }

  [[nodiscard]] float powerMw(std::uint32_t step, std::uint64_t bits, std::uint64_t largeScale,
                              float gain) const {
    const float clearMw = powerMw(step, (bits & ~kOneDraw) | (largeScale & kOneDraw), gain);
    if (spec_.blocking.empty()) return clearMw;
    const bool isClear = static_cast<float>(quantile(largeScale, 1)) <
                         spec_.clearShare[step] * PhysicalSpec::kQuantiles;
    const float blocked = spec_.blockedGain[step] * spec_.blocking[quantile(largeScale, 2)];
    return clearMw * std::min(1.0F, blocked + static_cast<float>(isClear));
  }

  [[nodiscard]] float powerMw(const Signal& signal, Vehicle receiver, Point at) const {
    const std::int32_t ringMm = scenario_.mobility.ringMm;
    const std::uint32_t step = stepOf(signal.from, at, ringMm, farthestMm_);
    const std::uint64_t bits = signal.bitsAt(receiver);
    if (!hasLargeScaleState()) return powerMw(step, bits, signal.gain);
    const std::uint64_t largeScale = largeScaleBitsOf(bits, pairBitsOf(signal.sender, receiver),
                                                      gapOf(signal, receiver, at, ringMm, step));
    return powerMw(step, bits, largeScale, signal.gain);
  }

 private:
  static constexpr std::uint64_t kOneDraw = 0xffff;

  const Scenario& scenario_;
  const PhysicalSpec& spec_;
  std::uint64_t pairKey_;
  float farthestMm_;
};

}  // namespace cidc
