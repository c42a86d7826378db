// How a sidelink vehicle selects resources from what it has sensed: 3GPP TS 36.213 §14.1.1.6 for
// LTE, and TS 38.214 §8.1.4 for NR. The steps have the numbers of docs/sidelink.md.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>
#include <span>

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
    review(history, vehicle, since);
    dropUnheard();
    dropBooked(least);
    if (spec_.rssiStepSlots != 0 && candidates_.size() > least) keepQuietest(least, random);
  }

  [[nodiscard]] std::span<const Resource> candidates() const { return candidates_; }

  // Steps 6 and 7.
  Copies pick(RandomSequence& random) {
    const auto any = [&] {
      return candidates_[uniformBelow(random.bits(), static_cast<std::uint32_t>(candidates_.size()))];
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
    int count = 0;
    BySubchannel sumMw{};
  };

  [[nodiscard]] Slot windowStart() const { return now_ + spec_.firstSlot; }

  // Null outside the window.
  Coming* comingAt(Slot slot) {
    const Slot index = slot - windowStart();
    return index >= 0 && index < windowSlots_ ? &coming_[static_cast<std::size_t>(index)] : nullptr;
  }

  void review(SensingHistory& history, Vehicle vehicle, Slot since) {
    const int step = std::max(spec_.rssiStepSlots, 1);
    coming_.assign(static_cast<std::size_t>(windowSlots_), {});
    samples_.assign(static_cast<std::size_t>(step), {});
    const Slot oldest = std::max(since, now_ + 1 - spec_.sensingSlots());
    const Slot samplesFrom = now_ + 1 - (spec_.rssiStepSlots != 0 ? spec_.slotsPerS() : 0);
    const Slot booksFrom = now_ + 1 - spec_.bookingSlots();
    auto phase = static_cast<int>(((oldest - windowStart()) % step + step) % step);
    for (Slot slot = oldest; slot <= now_; ++slot, phase = phase + 1 == step ? 0 : phase + 1) {
      const bool isSample = slot >= samplesFrom && phase < windowSlots_;
      if (!isSample && slot < booksFrom) continue;
      const Measurement& measured = history.recall(vehicle, slot, slot >= booksFrom);
      if (measured.hasSent) {
        if (Coming* coming = comingAt(slot + spec_.periodSlots)) coming->isUnheard = true;
        continue;
      }
      for (const Measurement::ControlMessage& message : measured.decoded) book(slot, message);
      if (!isSample) continue;
      Samples& samples = samples_[static_cast<std::size_t>(phase)];
      const BySubchannel powerMw = measured.powerMw;
      ++samples.count;
      for (std::size_t i = 0; i < powerMw.size(); ++i) samples.sumMw[i] += powerMw[i];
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
    if (std::ranges::all_of(coming_, &Coming::isUnheard)) return;
    std::erase_if(candidates_, [&](Resource one) { return comingAt(one.slot)->isUnheard; });
  }

  void dropBooked(std::size_t least) {
    float thresholdMw = spec_.rsrpMw;
    const auto isBooked = [&](Resource one) {
      const float* rsrpMw = &comingAt(one.slot)->rsrpMw[one.subchannel];
      return *std::max_element(rsrpMw, rsrpMw + width_) > thresholdMw;
    };
    const auto mostDropped =
        static_cast<std::ptrdiff_t>(candidates_.size() - std::min(least, candidates_.size()));
    while (std::ranges::count_if(candidates_, isBooked) > mostDropped) thresholdMw *= kThreeDb;
    std::erase_if(candidates_, isBooked);
  }

  // A rank holds the mean S-RSSI, whose bits sort as it does, then a random number for ties, and
  // last the candidate's index. Those that stay keep their order, so no result depends on how a
  // standard library sorts.
  void keepQuietest(std::size_t count, RandomSequence& random) {
    ranks_.clear();
    for (const Resource one : candidates_) {
      const Samples& samples =
          samples_[static_cast<std::size_t>(one.slot - windowStart()) % samples_.size()];
      float sumMw = 0;
      for (int i = 0; i < width_; ++i) sumMw += samples.sumMw[one.subchannel + i];
      const float meanMw = sumMw / static_cast<float>(std::max(samples.count, 1));
      ranks_.push_back((std::uint64_t{std::bit_cast<std::uint32_t>(meanMw)} << 32U) |
                       (random.bits() & 0xffff0000U) | ranks_.size());
    }
    static_assert(SidelinkSpec::kMostPeriodSlots * SidelinkSpec::kMostSubchannels <= 0x10000);
    sorted_ = ranks_;
    std::ranges::nth_element(sorted_, sorted_.begin() + static_cast<std::ptrdiff_t>(count));
    std::size_t kept = 0;
    for (std::size_t i = 0; i < ranks_.size(); ++i) {
      if (ranks_[i] < sorted_[count]) candidates_[kept++] = candidates_[i];
    }
    candidates_.resize(kept);
  }

  const SidelinkSpec& spec_;
  int windowSlots_;
  Slot now_ = 0;
  int width_ = 0;
  std::vector<Resource> candidates_;
  std::vector<Coming> coming_;
  std::vector<Samples> samples_;  // by the distance from the window's start, modulo the step
  std::vector<std::uint64_t> ranks_;
  std::vector<std::uint64_t> sorted_;
};

}  // namespace cidc
