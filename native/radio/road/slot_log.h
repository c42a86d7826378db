// The sidelink frames of the recent slots. What a vehicle measured in them is worked out only when
// it selects. To keep its S-RSSI instead would take 20 kB or more for each vehicle.
#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

// One slot's frames, sorted, and so in the order of x. Each field has an array of its own.
struct SlotFrames {
  // The powers of so many are computed at once, so the arrays are padded.
  static constexpr std::size_t kBatch = 8;

  Slot slot = -1;
  std::int64_t tick = 0;
  std::size_t size = 0;
  std::vector<std::int32_t> xMm;
  std::vector<std::int32_t> yMm;
  std::vector<std::uint64_t> keys;
  std::vector<Vehicle> senders;
  std::vector<Allocation> allocations;

  void resize(std::size_t count) {
    size = count;
    const auto fit = [&](auto& array, std::size_t more, auto padding) {
      array.reserve(count + more);
      array.assign(count + more, padding);
    };
    fit(xMm, kScanned, std::numeric_limits<std::int32_t>::max());
    fit(yMm, kBatch, 0);
    fit(keys, kBatch, std::uint64_t{0});
    fit(senders, kBatch, Vehicle{0});
    fit(allocations, kBatch, Allocation{});
  }

  void set(std::size_t i, const SlotFrame& frame) {
    xMm[i] = frame.signal.from.xMm;
    yMm[i] = frame.signal.from.yMm;
    keys[i] = frame.signal.key;
    senders[i] = frame.signal.sender;
    allocations[i] = frame.allocation;
  }

  // Calls `visit(first, end)` for ranges in ascending order, which hold at least the frames within
  // this distance of a place.
  template <typename Visit>
  void forEachNear(Point place, std::int64_t radiusMm, std::int64_t ringMm, Visit visit) const {
    const std::int64_t fromMm = place.xMm - radiusMm;
    const std::int64_t toMm = place.xMm + radiusMm;
    if (ringMm != 0 && 2 * radiusMm >= ringMm) return visit(std::size_t{0}, size);
    if (ringMm != 0 && toMm >= ringMm) visit(std::size_t{0}, countBelow(toMm - ringMm + 1));
    visit(countBelow(fromMm), countBelow(toMm + 1));
    if (ringMm != 0 && fromMm <= 0) visit(countBelow(fromMm + ringMm), size);
  }

  // Of the frames about this one.
  void prefetch(std::size_t index) const {
    if (size == 0) return;
    const std::size_t i = std::min(index, size - 1);
    cidc::prefetch(&xMm[size <= kScanned ? 0 : i], kScanned);
    cidc::prefetch(&yMm[i], kBatch);
    cidc::prefetch(&keys[i], kBatch);
    cidc::prefetch(&senders[i], kBatch);
    cidc::prefetch(&allocations[i], kBatch);
  }

 private:
  static constexpr std::size_t kScanned = 32;

  // A binary search, whose last steps are one scan in vector code. No branch is hard to predict.
  [[nodiscard]] std::size_t countBelow(std::int64_t anyMm) const {
    const auto limitMm = static_cast<std::int32_t>(
        std::clamp<std::int64_t>(anyMm, 0, std::numeric_limits<std::int32_t>::max()));
    std::size_t first = 0;
    for (std::size_t left = size; left > kScanned; left -= left / 2)
      first += static_cast<std::size_t>(xMm[first + left / 2 - 1] < limitMm) * (left / 2);
    std::uint32_t count = 0;
    for (std::size_t i = 0; i < kScanned; ++i) count += xMm[first + i] < limitMm ? 1 : 0;
    return first + count;
  }
};

class SlotLog final : public SensingHistory {
 public:
  SlotLog(const Round& round, const PathLoss& pathLoss, const SidelinkRule& rule)
      : round_(round),
        pathLoss_(pathLoss),
        rule_(rule),
        ringMm_(round.scenario.mobility.ringMm),
        // The margin allows for the rounding of distances.
        radiusMm_(pathLoss.spec().farthestMm + 100),
        slots_(std::bit_ceil(static_cast<std::size_t>(rule.spec().sensingSlots()))),
        mask_(slots_.size() - 1) {}

  // Takes the place of the oldest. The caller sets the frames.
  SlotFrames& open(Slot slot, std::int64_t tick, std::size_t frames) {
    SlotFrames& opened = at(slot);
    opened.slot = slot;
    opened.tick = tick;
    opened.resize(frames);
    if (allocations_.size() < frames) {
      allocations_.resize(frames);
      powersMw_.resize(frames + kBatch);
    }
    return opened;
  }

  [[gnu::flatten]] const Measurement& recall(Vehicle vehicle, Slot slot,
                                             bool wantsDecoded) override {
    const SlotFrames& past = at(slot);
    if (past.slot != slot) return silence_;
    if (vehicle != located_ || past.tick != tick_) locate(vehicle, past.tick);
    std::size_t count = 0;
    measured_.hasSent = false;
    // GCC would clear the whole array with an instruction that is slow to start.
    for (const std::size_t i : OneByOne(measured_.powerMw.size() / simd::kF32s))
      simd::store(&measured_.powerMw[i * simd::kF32s], simd::F32s{});
    prefetch(&at(slot + 2 * kAheadSlots));
    measured_.decoded.clear();
    past.forEachNear(place_, radiusMm_, ringMm_, [&](std::size_t first, std::size_t end) {
      at(slot + kAheadSlots).prefetch(first);
      for (std::size_t i = first; i < end; i += kBatch)
        hear(past, i, std::min(kBatch, end - i), &powersMw_[count + i - first]);
      if (wantsDecoded)
        std::copy_n(&past.allocations[first], end - first, allocations_.data() + count);
      count += end - first;
    });
    if (wantsDecoded && !measured_.hasSent)
      rule_.decodeControl({count, allocations_.data(), powersMw_.data()}, measured_);
    return measured_;
  }

 private:
  static constexpr std::size_t kBatch = SlotFrames::kBatch;
  static constexpr std::array<float, 2 * kBatch> kOnesThenZeros{1, 1, 1, 1, 1, 1, 1, 1};
  static_assert(std::tuple_size_v<BySubchannel> % simd::kF32s == 0);
  static constexpr Slot kAheadSlots = 4;  // a selection recalls slots mostly in their order

  SlotFrames& at(Slot slot) { return slots_[static_cast<std::size_t>(slot) & mask_]; }

  // Adds up to kBatch frames to the measurement, and gives their powers. It works on a whole batch,
  // since a loop over fewer would end at a point that is hard to predict.
  void hear(const SlotFrames& past, std::size_t first, std::size_t count, float* heardMw) {
    using namespace simd;
    const Sources<kBatch> from{&past.xMm[first], &past.yMm[first], &past.keys[first],
                               &past.senders[first]};
    alignas(32) std::array<float, kBatch> powersMw;
    pathLoss_.powersAt(located_, place_, from, powersMw.data());
    const float* isAmong = &kOnesThenZeros[kBatch - count];
    unsigned own = 0;
    for (std::size_t i = 0; i < kBatch; ++i) {
      powersMw[i] *= isAmong[i];
      own |= from.senders[i] == located_ ? 1U << i : 0U;
    }
    measured_.hasSent |= own % (1U << count) != 0;
    std::copy_n(powersMw.data(), kBatch, heardMw);
    const auto subchannels = static_cast<std::size_t>(rule_.spec().subchannels);
    for (std::size_t subchannel = 0; subchannel < subchannels; subchannel += kF32s) {
      auto sumsMw = load<F32s>(&measured_.powerMw[subchannel]);
      CIDC_UNROLL
      for (std::size_t i = 0; i < kBatch; ++i) {
        const BySubchannel& shares = rule_.emission().sharesOf(past.allocations[first + i]);
        sumsMw = sumsMw + load<F32s>(&shares[subchannel]) * powersMw[i];
      }
      store(&measured_.powerMw[subchannel], sumsMw);
    }
  }

  [[gnu::noinline]] void locate(Vehicle vehicle, std::int64_t tick) {
    located_ = vehicle;
    tick_ = tick;
    place_ = Track(round_.scenario.mobility, round_.timing, vehicle).at(tick);
  }

  const Round& round_;
  const PathLoss& pathLoss_;
  const SidelinkRule& rule_;
  std::int64_t ringMm_;
  std::int64_t radiusMm_;
  std::vector<SlotFrames> slots_;  // a ring
  std::size_t mask_;
  Vehicle located_ = 0;  // was at `place_` during `tick_`
  std::int64_t tick_ = -1;
  Point place_;
  std::vector<Allocation> allocations_;  // of the frames that may have reached it
  std::vector<float> powersMw_;
  Measurement measured_;
  Measurement silence_;
};

}  // namespace cidc::CIDC_ISA
