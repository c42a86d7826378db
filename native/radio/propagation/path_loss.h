// The physical radio's propagation. TypeScript has turned the models of path loss and fading into
// constants and tables (ts/scenario/radio.ts). Each step is a loop over some receivers, so the same
// code serves one link and, as vector instructions, a whole tile.
#pragma once

#include "radio/propagation/link_draws.h"
#include "radio/propagation/propagation.h"

namespace cidc {

class PathLoss final : public Propagation {
 public:
  explicit PathLoss(const Round& round)
      : Propagation(round),
        scenario_(round.scenario),
        spec_(*scenario_.radio.physical),  // NOLINT(bugprone-unchecked-optional-access)
        roundKey_(round.stream(Purpose::Shadow).shared()),
        shadowing_(spec_.shadowing, roundKey_, 0),
        fading_(spec_.fading, roundKey_, 1),
        ringMm_(scenario_.mobility.ringMm),
        farthestMm_(static_cast<float>(spec_.farthestMm)),
        fades_(PhysicalSpec::varies(spec_.fading)) {}

  void propagate(const Signal& signal, Link& link) const override {
    link.powerMw = powerMw(signal, link.receiver, link.place);
    if (scenario_.radio.sidelink) return;  // which senses subchannels, not frames
    const bool isNear = link.distanceMm <= static_cast<float>(scenario_.radio.sensingMm);
    link.isSensed = isNear && link.powerMw >= spec_.sensingMw;
    link.isBusy = isNear && link.powerMw >= spec_.busyMw;
  }

  [[nodiscard]] const PhysicalSpec& spec() const { return spec_; }

  // For the receiver's own random quantity of each link.
  [[nodiscard]] LinkDraws drawsOf(const std::vector<float>& quantiles) const {
    return {quantiles, roundKey_, 2};
  }

  [[nodiscard]] Vehicle numberOf(Vehicle vehicle) const {
    return scenario_.mobility.numberOf(vehicle);
  }

  [[nodiscard]] float powerMw(const Signal& signal, Vehicle receiver, Point at) const {
    const Vehicle number = numberOf(receiver);
    float foundMw = 0;
    powers<1>(signal, {&at.xMm, &at.yMm, &number, true}, &foundMw);
    return foundMw;
  }

  // Between one place and several, with no shadowing, blocking or fading.
  template <std::size_t kCount>
  void means(Point from, const std::int32_t* xMm, const std::int32_t* yMm,
             float* __restrict powersMw) const {
    Each<float, kCount> gains;
    gains.fill(1);
    scaleMeans<kCount>(from, {xMm, yMm, nullptr, false}, ringMm_, gains.data(), powersMw);
  }

  template <std::size_t kCount>
  void powers(const Signal signal, const Receivers<kCount> to, float* __restrict powersMw) const {
    alignas(4 * kCount) Each<float, kCount> room;
    const auto bitsOf = [&](std::size_t i) { return linkBits(signal.key, to.numbers[i]); };
    const float* gains = hasLargeScaleGains()
                             ? largeScaleGains(signal.sender, signal.from, to, room, bitsOf)
                             : shadowing_.at(signal.key, to, room);
    // With a constant 0, the compiler leaves out the ring's arithmetic.
    if (ringMm_ == 0) {
      scaleMeans(signal.from, to, 0, gains, powersMw);
    } else {
      scaleMeans(signal.from, to, ringMm_, gains, powersMw);
    }
    if (fades_) {
      gains = fading_.at(signal.key, to, room);
      for (std::size_t i = 0; i < kCount; ++i) powersMw[i] *= gains[i];
    }
    for (std::size_t i = 0; signal.gain != 1 && i < kCount; ++i) powersMw[i] *= signal.gain;
  }

  // The same powers, for several frames at one receiver. The mean power and lasting shadowing are
  // the same both ways.
  template <std::size_t kCount>
  void powersAt(Vehicle receiver, Point at, const Sources<kCount> from,
                float* __restrict powersMw) const {
    const Vehicle number = numberOf(receiver);
    Each<Vehicle, kCount> numbers;
    const Receivers<kCount> senders{from.xMm, from.yMm, numbers.data(), false};
    Each<float, kCount> gains;
    if (hasLargeScaleGains()) {
      for (std::size_t i = 0; i < kCount; ++i) numbers[i] = numberOf(from.senders[i]);
      largeScaleGains(receiver, at, senders, gains,
                      [&](std::size_t i) { return linkBits(from.keys[i], number); });
    } else {
      for (std::size_t i = 0; i < kCount; ++i) gains[i] = shadowing_.at(from.keys[i], number);
    }
    scaleMeans(at, senders, ringMm_, gains.data(), powersMw);
    for (std::size_t i = 0; fades_ && i < kCount; ++i)
      powersMw[i] *= fading_.at(from.keys[i], number);
  }

 private:
  template <typename T, std::size_t kCount>
  using Each = std::array<T, kCount>;

  static constexpr std::uint32_t kQuantiles = PhysicalSpec::kQuantiles;
  static constexpr std::uint32_t kGolden32 = kGolden >> 32U;
  static constexpr float kMmPerM = 1000;

  [[nodiscard]] bool hasLargeScaleGains() const {
    return !spec_.cellsPerM.empty() || !spec_.blocking.empty();
  }

  // The mean powers times the gains.
  template <std::size_t kCount>
  void scaleMeans(Point from, Receivers<kCount> to, std::int32_t ringMm, const float* gains,
                  float* __restrict powersMw) const {
    const float farthestMm = farthestMm_;
    if (spec_.meanMw.empty()) {
      const float nearestMm2 = nearestMm2_;
      const float square = spec_.squareLawMwMm2;
      const float fourth = spec_.fourthLawMwMm4;
      for (std::size_t i = 0; i < kCount; ++i) {
        const float apartMm2 = squaredDistanceMm2(from, to.place(i), ringMm);
        const float inverse = 1 / (apartMm2 > nearestMm2 ? apartMm2 : nearestMm2);
        const float farMwMm2 = fourth * inverse;
        const float powerMw = (farMwMm2 < square ? farMwMm2 : square) * inverse * gains[i];
        powersMw[i] = apartMm2 <= farthestMm * farthestMm ? powerMw : 0;
      }
      return;
    }
    Each<std::uint32_t, kCount> steps;
    for (std::size_t i = 0; i < kCount; ++i) {
      const auto apartMm =
          static_cast<std::uint32_t>(cappedDistanceMm(from, to.place(i), ringMm, farthestMm + 1));
      steps[i] = (apartMm + PhysicalSpec::kStepMm - 1) / PhysicalSpec::kStepMm;
    }
    lookUp<kCount>(spec_.meanMw.data(), steps.data(), powersMw);
    for (std::size_t i = 0; i < kCount; ++i) powersMw[i] *= gains[i];
  }

  static std::uint32_t linkBits(std::uint64_t frameKey, Vehicle number) {
    return mix32(static_cast<std::uint32_t>(frameKey >> 32U) + kGolden32 * number);
  }

  // Of shadowing that lasts, or of shadowing with blocking by vehicles. Unless it lasts,
  // `bitsOf(i)` gives the linkBits() of each link.
  template <std::size_t kCount, typename Bits>
  const float* largeScaleGains(Vehicle vehicle, Point from, Receivers<kCount> to,
                               Each<float, kCount>& gains, Bits bitsOf) const {
    Each<float, kCount> metres;
    Each<std::uint32_t, kCount> bits;
    Each<std::uint32_t, kCount> indexes;
    const float farthestMm = farthestMm_;
    const std::int32_t ringMm = ringMm_;
    for (std::size_t i = 0; i < kCount; ++i)
      metres[i] = std::min(exactDistanceMm(from, to.place(i), ringMm), farthestMm) * (1 / kMmPerM);
    if (spec_.cellsPerM.empty()) {
      for (std::size_t i = 0; i < kCount; ++i) bits[i] = bitsOf(i);
    } else {
      drawLasting(vehicle, from, to, metres, bits);
    }
    for (std::size_t i = 0; i < kCount; ++i) indexes[i] = bits[i] % kQuantiles;
    lookUp<kCount>(spec_.shadowing.data(), indexes.data(), gains.data());
    if (!spec_.blocking.empty()) block(metres, bits, gains);
    return gains.data();
  }

  // The gap is the distance, with a sign that changes when the two pass each other. A pair's gaps
  // are cut into cells of a random width and phase, and each cell has its own draws, the same both
  // ways. With widths from a gamma distribution of shape 2, two gaps share a cell with a chance
  // that falls exponentially with their difference. So shadowing lasts, and no pair needs any
  // state.
  template <std::size_t kCount>
  void drawLasting(Vehicle vehicle, Point from, Receivers<kCount> to,
                   const Each<float, kCount>& metres, Each<std::uint32_t, kCount>& bits) const {
    const Vehicle sender = numberOf(vehicle);
    const auto key = static_cast<std::uint32_t>(roundKey_);
    const std::int32_t ringMm = ringMm_;
    Each<std::uint32_t, kCount> pairs;
    Each<std::uint32_t, kCount> indexes;
    Each<float, kCount> cellsPerM;
    for (std::size_t i = 0; i < kCount; ++i) {
      const Vehicle receiver = to.numbers[i];
      pairs[i] = mix32(key + kGolden32 * std::min(sender, receiver) + std::max(sender, receiver));
      indexes[i] = pairs[i] % kQuantiles;
    }
    lookUp<kCount>(spec_.cellsPerM.data(), indexes.data(), cellsPerM.data());
    for (std::size_t i = 0; i < kCount; ++i) {
      const std::int32_t along = to.xMm[i] - from.xMm;
      const std::int32_t wrap = std::abs(along) > ringMm / 2 ? ringMm : 0;
      const std::int32_t dx = along > 0 ? along - wrap : along + wrap;
      const std::int32_t dy = to.yMm[i] - from.yMm;
      const std::int32_t ahead = std::abs(dx) >= std::abs(dy) ? dx : dy;
      const float gapM = (sender < to.numbers[i] ? ahead : -ahead) > 0 ? metres[i] : -metres[i];
      const auto cell =
          static_cast<std::uint32_t>(roundedUp(gapM * cellsPerM[i] + shareOf(pairs[i])));
      bits[i] = mix32(pairs[i] + kGolden32 * cell);
    }
  }

  template <std::size_t kCount>
  void block(const Each<float, kCount>& metres, const Each<std::uint32_t, kCount>& bits,
             Each<float, kCount>& gains) const {
    Each<std::uint32_t, kCount> nearest;
    Each<std::uint32_t, kCount> indexes;
    Each<PhysicalSpec::Sight, kCount> sights;
    Each<float, kCount> spreads;
    for (std::size_t i = 0; i < kCount; ++i) {
      nearest[i] = static_cast<std::uint32_t>(static_cast<std::int32_t>(2 * metres[i]) + 1) / 2;
      indexes[i] = bits[i] / kQuantiles % kQuantiles;
    }
    lookUp<kCount>(spec_.sight.data(), nearest.data(), sights.data());
    lookUp<kCount>(spec_.blocking.data(), indexes.data(), spreads.data());
    for (std::size_t i = 0; i < kCount; ++i) {
      const float blocked = std::min(1.0F, sights[i].blockedGain * spreads[i]);
      gains[i] *= shareOf(bits[i] * kGolden32) < sights[i].clearShare ? 1 : blocked;
    }
  }

  // Uniform on [0, 1), from the top 16 bits.
  static float shareOf(std::uint32_t bits) {
    return static_cast<float>(static_cast<std::int32_t>(bits >> 16U)) * 0x1p-16F;
  }

  const Scenario& scenario_;
  const PhysicalSpec& spec_;
  std::uint64_t roundKey_;
  LinkDraws shadowing_;
  LinkDraws fading_;
  std::int32_t ringMm_;
  float farthestMm_;
  float nearestMm2_ = kMmPerM * kMmPerM;  // as a constant, it would cost GCC more instructions
  bool fades_;
};

}  // namespace cidc
