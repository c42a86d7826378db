// One random quantity of links, such as their shadowing. Its equally likely values are shuffled
// once in a round. Each frame then starts at a random place among them, and a receiver reads as
// many places on as its number says. So the draws of different frames are independent, and a link
// needs no hash of its own.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "core/one_by_one.h"
#include "core/random.h"
#include "mobility/mobility.h"
#include "radio/radio_spec.h"

namespace cidc {

// Vehicles side by side, for code that becomes vector instructions.
template <std::size_t kCount>
struct Receivers {
  const std::int32_t* xMm;
  const std::int32_t* yMm;
  const Vehicle* numbers;  // Mobility::numberOf
  bool areConsecutive;     // each number is one more than the last

  [[nodiscard]] Point place(std::size_t i) const { return {xMm[i], yMm[i]}; }
};

// Frames side by side, all at the radio's full power.
template <std::size_t kCount>
struct Sources {
  const std::int32_t* xMm;
  const std::int32_t* yMm;
  const std::uint64_t* keys;  // Signal::key
  const Vehicle* senders;
};

// Copies the entries that `indexes` names. Processors' own instructions for that are no faster.
template <std::size_t kCount, typename T>
void lookUp(const T* table, const std::uint32_t* indexes, T* __restrict found) {
  constexpr std::size_t kStep = std::min<std::size_t>(kCount, 8);
  for (const std::size_t step : OneByOne(kCount / kStep)) {
    for (std::size_t i = kStep * step; i < kStep * (step + 1); ++i) found[i] = table[indexes[i]];
  }
}

class LinkDraws {
 public:
  static constexpr std::size_t kMostReceivers = 64;

  // `which` is 0 to 3, and differs between the quantities of a round.
  LinkDraws(const std::vector<float>& quantiles, std::uint64_t roundKey, unsigned which)
      : values_(quantiles), shift_(16 * which) {
    RandomSequence random(mix(roundKey + which));
    for (std::uint32_t left = PhysicalSpec::varies(quantiles) ? kQuantiles : 0; left > 1; --left)
      std::swap(values_[left - 1], values_[uniformBelow(random.bits(), left)]);
    values_.resize(kQuantiles + kMostReceivers);
    std::copy_n(values_.begin(), kMostReceivers, values_.begin() + kQuantiles);
  }

  // The draws of the frame with this key. They may be put into `room`.
  template <std::size_t kCount>
  const float* at(std::uint64_t frameKey, Receivers<kCount> to,
                  std::array<float, kCount>& room) const {
    static_assert(kCount <= kMostReceivers);
    const auto start = static_cast<std::uint32_t>(frameKey >> shift_);
    if (to.areConsecutive) return &values_[(start + to.numbers[0]) % kQuantiles];
    std::array<std::uint32_t, kCount> places;
    for (std::size_t i = 0; i < kCount; ++i) places[i] = (start + to.numbers[i]) % kQuantiles;
    lookUp<kCount>(values_.data(), places.data(), room.data());
    return room.data();
  }

  // The draw of that frame for one receiver.
  [[nodiscard]] float at(std::uint64_t frameKey, Vehicle number) const {
    return values_[(static_cast<std::uint32_t>(frameKey >> shift_) + number) % kQuantiles];
  }

 private:
  static constexpr std::uint32_t kQuantiles = PhysicalSpec::kQuantiles;

  std::vector<float> values_;  // the first ones come again at the end
  unsigned shift_;
};

}  // namespace cidc
