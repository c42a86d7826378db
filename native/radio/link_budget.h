// The physical radio on one link. TypeScript has turned the models of path loss, fading and frame
// errors into tables (ts/scenario/radio.ts), so a link costs a few look-ups.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <utility>

#include "core/round.h"

namespace cidc {

// A frame, as the physical radio needs it.
struct Signal {
  MiniSlot start;
  MiniSlot end;  // a frame that starts from here on does not overlap it
  Vehicle sender;
  float gain;
  Point from;
  std::uint64_t key;  // seeds the draws of all its links

  bool operator<(const Signal& other) const {
    return start != other.start ? start < other.start : sender < other.sender;
  }
};

// What a receiver is tuned to. It stays with the first frame that it senses, and of frames that
// start together with the strongest. With capture, a much stronger frame takes it over.
struct Lock {
  MiniSlot start = -kNever;
  MiniSlot end = -kNever;
  float powerMw = 0;
  Vehicle sender = 0;
};

class LinkBudget {
 public:
  explicit LinkBudget(const Round& round)
      : scenario_(round.scenario),
        spec_(*round.scenario.physical),  // NOLINT(bugprone-unchecked-optional-access)
        draws_(round.stream(Purpose::Channel)),
        pairKey_(round.stream(Purpose::Shadow).draw(0, 0)),
        farthestMm_(static_cast<float>((spec_.meanMw.size() - 1) * PhysicalSpec::kStepMm)),
        sensingMw_(spec_.sensingMw),
        noiseMw_(spec_.noiseMw) {}

  [[nodiscard]] Signal signal(const Packet& packet, Shape shape, MiniSlot start, Point from) const {
    return {start,          start + miniSlotsIn(shape.txNs),
            packet.vehicle, shape.gain,
            from,           draws_.draw(shape.key(packet.vehicle), packet.cycle)};
  }

  [[nodiscard]] float distanceMm(const Signal& signal, Point to) const {
    return cidc::distanceMm(signal.from, to, scenario_.mobility.ringMm);
  }

  // Beyond this a signal is ignored.
  [[nodiscard]] float farthestMm() const { return farthestMm_; }

  // A link's power takes these three steps, which link_lanes.h takes for 64 links at a time.
  static std::uint32_t stepOf(Point from, Point to, std::int32_t ringMm, float farthestMm) {
    return (static_cast<std::uint32_t>(cappedDistanceMm(from, to, ringMm, farthestMm)) +
            PhysicalSpec::kStepMm - 1) /
           PhysicalSpec::kStepMm;
  }

  // They give the link's shadowing, its fading and the SINR that it needs: draws 0, 1 and 2.
  static std::uint64_t bitsOf(const Signal& signal, Vehicle receiver) {
    return mix(signal.key + kGolden * receiver);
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
    const std::uint64_t bits = bitsOf(signal, receiver);
    if (!hasLargeScaleState()) return powerMw(step, bits, signal.gain);
    const std::uint64_t largeScale = largeScaleBitsOf(bits, pairBitsOf(signal.sender, receiver),
                                                      gapOf(signal, receiver, at, ringMm, step));
    return powerMw(step, bits, largeScale, signal.gain);
  }

  static std::uint32_t needOf(std::uint64_t bits) {
    return static_cast<std::uint32_t>(quantile(bits, 2));
  }
  [[nodiscard]] float neededSinr(std::uint32_t need) const { return spec_.neededSinr[need]; }

  [[nodiscard]] bool fails(float neededSinr, double ownMw, double interferenceMw) const {
    return ownMw < neededSinr * (noiseMw_ + interferenceMw);
  }

  // The sum of the others is highest just after one of them starts. For each such moment this calls
  // `add(i)` for those then on the air, and after them `done()`.
  template <typename Add, typename Done>
  static void forEachPeak(std::span<const Signal> others, Add add, Done done) {
    for (std::size_t last = 0; last < others.size(); ++last) {
      const auto isOn = [&](std::size_t i) { return others[i].end > others[last].start; };
      // If none of them ends before the next starts, that moment has a higher sum.
      bool isPeak = last + 1 == others.size();
      for (std::size_t i = 0; !isPeak && i <= last; ++i)
        isPeak = isOn(i) && others[i].end <= others[last + 1].start;
      if (!isPeak) continue;
      for (std::size_t i = 0; i <= last; ++i) {
        if (isOn(i)) add(i);
      }
      done();
    }
  }

  [[nodiscard]] bool senses(float powerMw) const { return powerMw >= sensingMw_; }
  [[nodiscard]] bool captures() const { return spec_.captureRatio > 0; }

  static bool isFree(const Lock& lock, MiniSlot now) { return now >= lock.end; }

  [[nodiscard]] bool takesOver(const Lock& next, const Lock& held) const {
    if (next.start != held.start)
      return next.powerMw >= held.powerMw * spec_.captureRatio && captures();
    return next.powerMw != held.powerMw ? next.powerMw > held.powerMw : next.sender < held.sender;
  }

  // For a receiver that senses the signal and does not send. `others` overlap it, and are sorted.
  [[nodiscard]] std::optional<Loss> judge(const Signal& signal, Vehicle receiver, Point at,
                                          double ownMw, bool locked,
                                          std::span<const Signal> others) const {
    const float needed = neededSinr(needOf(bitsOf(signal, receiver)));
    if (fails(needed, ownMw, 0)) return Noise;
    std::vector<double> powersMw;
    for (const Signal& other : others) powersMw.push_back(powerMw(other, receiver, at));
    double worstMw = 0;
    double sumMw = 0;
    forEachPeak(
        others, [&](std::size_t i) { sumMw += powersMw[i]; },
        [&] { worstMw = std::max(worstMw, std::exchange(sumMw, 0)); });
    if (locked && !fails(needed, ownMw, worstMw)) return std::nullopt;
    const auto strongest = static_cast<std::size_t>(
        std::max_element(powersMw.begin(), powersMw.end()) - powersMw.begin());
    return worstMw > 0 && isDirect(signal, others[strongest]) ? Direct : Hidden;
  }

  // Two senders collide directly if they sense each other and start together. Had one started
  // later, that would show that it had not sensed the other.
  [[nodiscard]] bool isDirect(const Signal& signal, const Signal& other) const {
    return signal.start == other.start && senses(powerMw(other, signal.sender, signal.from));
  }

 private:
  static constexpr std::uint64_t kOneDraw = 0xffff;

  static std::size_t quantile(std::uint64_t bits, unsigned draw) {
    return (bits >> (16 * draw)) % PhysicalSpec::kQuantiles;
  }

  const Scenario& scenario_;
  const PhysicalSpec& spec_;
  Stream draws_;
  std::uint64_t pairKey_;
  float farthestMm_;
  float sensingMw_;
  double noiseMw_;
};

}  // namespace cidc
