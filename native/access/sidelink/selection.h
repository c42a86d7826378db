// How a sidelink vehicle selects resources from what it has sensed: 3GPP TS 36.213 §14.1.1.6 for
// LTE, and TS 38.214 §8.1.4 for NR.
//
// 1. The candidates are all resources of the message's width, from T1 to T2 slots ahead.
// 2. It drops those that lie a period after a slot in which it sent, and so heard nothing.
// 3. It drops those that others have booked with an RSRP above a threshold.
// 4. While that would leave less than a set share of all candidates, the threshold rises by 3 dB.
// 5. LTE keeps just that share, which are those with the lowest mean S-RSSI in the last second.
// 6. It picks one at random.
// 7. For a blind repeat it picks another, in a slot nearby.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>
#include <span>
#include <utility>

#include "core/random.h"
#include "radio/sidelink/sensing_history.h"

namespace cidc {

// Some adjacent subchannels of one slot.
struct Resource {
  Slot slot;
  int subchannel;  // the first
};

// Those of one message.
struct Copies {
  Resource first;
  std::optional<Resource> repeat;
};

class Selection {
 public:
  explicit Selection(const SidelinkSpec& spec)
      : spec_(spec), windowSlots_(spec.lastSlot - spec.firstSlot + 1) {}

  // Step 1, at the end of slot `now`.
  void open(Slot now, int width) {
    now_ = now;
    width_ = width;
    candidates_.clear();
    for (int slot = 0; slot < windowSlots_; ++slot) {
      for (int subchannel = 0; subchannel + width <= spec_.subchannels; ++subchannel)
        candidates_.push_back({windowStart() + slot, subchannel});
    }
  }

  // Steps 2 to 5, which random selection skips. The vehicle has been present from slot `since`.
  void narrow(SensingHistory& history, Vehicle vehicle, Slot since, RandomSequence& random) {
    // A product that is whole must not be rounded up for an error in its last digit.
    const auto least = static_cast<std::size_t>(
        std::ceil(spec_.candidateShare * static_cast<double>(candidates_.size()) - 1e-9));
    coming_.assign(static_cast<std::size_t>(windowSlots_), {});
    samples_.assign(static_cast<std::size_t>(std::max(spec_.rssiStepSlots, 1)), {});
    const Slot recent = std::max(since, now_ + 1 - spec_.bookingSlots());
    for (Slot slot = recent; slot <= now_; ++slot)
      review(slot, history.recall(vehicle, slot, true));
    dropUnheard();
    dropBooked(least);
    if (spec_.rssiStepSlots == 0 || candidates_.size() <= least) return;
    sampleBetween(std::max(since, lastSecond()), recent, history, vehicle);
    keepQuietest(least, random);
  }

  [[nodiscard]] std::span<const Resource> candidates() const { return candidates_; }

  // Steps 6 and 7.
  Copies pick(RandomSequence& random) {
    const auto any = [&] {
      return candidates_[uniformBelow(random.bits(),
                                      static_cast<std::uint32_t>(candidates_.size()))];
    };
    const Resource one = any();
    std::erase_if(candidates_, [&](Resource other) {
      return other.slot == one.slot || std::abs(other.slot - one.slot) > spec_.repeatSlots;
    });
    if (candidates_.empty()) return {one, {}};
    const Resource other = any();
    return one.slot < other.slot ? Copies{one, other} : Copies{other, one};
  }

 private:
  static constexpr float kThreeDb = 1.9952623F;

  // A slot of the window.
  struct Coming {
    bool isUnheard = false;  // the vehicle sent a period before it
    BySubchannel rsrpMw{};   // of the strongest booking
  };

  // The past slots that lie a whole number of steps before a slot of the window.
  struct Samples {
    BySubchannel sumMw{};
    int count = 0;
    bool isNeeded = false;

    void add(const Measurement& measured) {
      if (measured.hasSent) return;
      const BySubchannel powerMw = measured.powerMw;
      for (std::size_t i = 0; i < powerMw.size(); ++i) sumMw[i] += powerMw[i];
      ++count;
    }
  };

  [[nodiscard]] Slot windowStart() const { return now_ + spec_.firstSlot; }

  // Null outside the window.
  Coming* comingAt(Slot slot) {
    const Slot index = slot - windowStart();
    return index >= 0 && index < windowSlots_ ? &coming_[static_cast<std::size_t>(index)] : nullptr;
  }

  [[nodiscard]] Slot lastSecond() const { return now_ + 1 - spec_.slotsPerS(); }

  [[nodiscard]] std::size_t phaseOf(Slot slot) const {
    const int step = spec_.rssiStepSlots;
    const int rest = static_cast<int>(slot - windowStart()) % step;
    return static_cast<std::size_t>(rest < 0 ? rest + step : rest);
  }

  // Of a slot that may hold bookings.
  void review(Slot slot, const Measurement& measured) {
    if (spec_.rssiStepSlots != 0 && slot >= lastSecond()) samples_[phaseOf(slot)].add(measured);
    if (Coming* coming = comingAt(slot + spec_.periodSlots)) coming->isUnheard = measured.hasSent;
    for (const Measurement::ControlMessage& message : measured.decoded) book(slot, message);
  }

  // Adds the samples of the slots before `end`. To recall one may be costly, so it takes only those
  // that a remaining candidate needs.
  void sampleBetween(Slot from, Slot end, SensingHistory& history, Vehicle vehicle) {
    phases_.clear();
    for (const Resource one : candidates_) {
      const std::size_t phase = phaseOf(one.slot);
      if (!std::exchange(samples_[phase].isNeeded, true)) phases_.push_back(phase);
    }
    for (Slot start = from - static_cast<Slot>(phaseOf(from)); start < end;
         start += spec_.rssiStepSlots) {
      for (const std::size_t phase : phases_) {
        const Slot slot = start + static_cast<Slot>(phase);
        if (slot >= from && slot < end) samples_[phase].add(history.recall(vehicle, slot, false));
      }
    }
  }

  void book(Slot slot, const Measurement::ControlMessage& message) {
    const Allocation frame = message.allocation;
    const auto add = [&](Slot at, int subchannel) {
      Coming* coming = comingAt(at);
      for (int i = subchannel; coming != nullptr && i < subchannel + frame.width; ++i)
        coming->rsrpMw[i] = std::max(coming->rsrpMw[i], message.rsrpMw);
    };
    if (frame.hasRepeat()) add(slot + frame.otherSlots, frame.otherSubchannel);
    if (!frame.recurs) return;
    add(slot + spec_.periodSlots, frame.subchannel);
    if (frame.otherSlots != 0)
      add(slot + frame.otherSlots + spec_.periodSlots, frame.otherSubchannel);
  }

  // A window so short that nothing would remain is left whole.
  void dropUnheard() {
    if (std::ranges::all_of(coming_, [](const Coming& one) { return one.isUnheard; })) return;
    std::erase_if(candidates_, [&](Resource one) { return comingAt(one.slot)->isUnheard; });
  }

  void dropBooked(std::size_t least) {
    float thresholdMw = spec_.rsrpMw;
    const auto rsrpMw = [&](Resource one) {
      const BySubchannel& booked = comingAt(one.slot)->rsrpMw;
      float mostMw = 0;
      for (int i = 0; i < width_; ++i) mostMw = std::max(mostMw, booked[one.subchannel + i]);
      return mostMw;
    };
    const auto isAbove = [&](float powerMw) { return powerMw > thresholdMw; };
    rsrpsMw_.resize(candidates_.size());
    std::transform(candidates_.begin(), candidates_.end(), rsrpsMw_.begin(), rsrpMw);
    const auto mostDropped =
        static_cast<std::ptrdiff_t>(candidates_.size() - std::min(least, candidates_.size()));
    while (std::count_if(rsrpsMw_.begin(), rsrpsMw_.end(), isAbove) > mostDropped)
      thresholdMw *= kThreeDb;
    keepWhere([&](std::size_t i) { return !isAbove(rsrpsMw_[i]); });
  }

  // A rank holds the mean S-RSSI, whose bits sort as it does, then a random number for ties, and
  // last the candidate's index. Those that stay keep their order, so no result depends on how a
  // standard library sorts.
  void keepQuietest(std::size_t count, RandomSequence& random) {
    ranks_.clear();
    for (const Resource one : candidates_) {
      const Samples& samples = samples_[phaseOf(one.slot)];
      float sumMw = 0;
      for (int i = 0; i < width_; ++i) sumMw += samples.sumMw[one.subchannel + i];
      const float meanMw = sumMw / static_cast<float>(std::max(samples.count, 1));
      ranks_.push_back((std::uint64_t{std::bit_cast<std::uint32_t>(meanMw)} << 32U) |
                       (random.bits() & 0xffff0000U) | ranks_.size());
    }
    static_assert(SidelinkSpec::kMostPeriodSlots * SidelinkSpec::kMostSubchannels <= 0x10000);
    sorted_ = ranks_;
    std::nth_element(sorted_.begin(), sorted_.begin() + static_cast<std::ptrdiff_t>(count),
                     sorted_.end());
    keepWhere([&](std::size_t i) { return ranks_[i] < sorted_[count]; });
  }

  // Which ones stay is hard to predict, so nothing branches on it.
  template <typename Stays>
  void keepWhere(Stays stays) {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < candidates_.size(); ++i) {
      candidates_[kept] = candidates_[i];
      kept += static_cast<std::size_t>(stays(i));
    }
    candidates_.resize(kept);
  }

  const SidelinkSpec& spec_;
  int windowSlots_;
  Slot now_ = 0;
  int width_ = 0;
  std::vector<Resource> candidates_;
  std::vector<Coming> coming_;
  std::vector<Samples> samples_;  // by phase: the distance from the window's start, modulo the step
  std::vector<std::size_t> phases_;  // of those that are needed
  std::vector<float> rsrpsMw_;       // these two are by candidate
  std::vector<std::uint64_t> ranks_;
  std::vector<std::uint64_t> sorted_;
};

}  // namespace cidc
