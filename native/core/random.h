// Counter-based random numbers. A draw is a pure function of (seed, round, purpose, two keys), so
// it does not depend on the order of events, on the loop that asks, or on the thread.
#pragma once

#include <cstdint>

namespace cidc {

enum class Purpose : std::uint8_t {
  Offset,
  Backoff,
  Replacement,
  Refresh,
  Channel,
  Group,
  Clock,
  Parts,
  Shadow,
  EntryOrder,
  PostBackoff,
  Selection,
  Counter
};

// The SplitMix64 output function (Steele, Lea and Flood, 2014).
constexpr std::uint64_t mix(std::uint64_t z) {
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
  return z ^ (z >> 31);
}

// The finalizer of MurmurHash3 (Appleby, 2011). Unlike mix(), it suits vector instructions.
constexpr std::uint32_t mix32(std::uint32_t z) {
  z = (z ^ (z >> 16)) * 0x85ebca6bU;
  z = (z ^ (z >> 13)) * 0xc2b2ae35U;
  return z ^ (z >> 16);
}

inline constexpr std::uint64_t kGolden = 0x9e3779b97f4a7c15ULL;

class Stream {
 public:
  // `numbers` is Mobility::numbers, or null if that is empty.
  Stream(std::uint64_t seed, std::uint32_t round, Purpose purpose, const std::uint32_t* numbers)
      : key_(mix(mix(seed + kGolden) +
                 kGolden * ((std::uint64_t{round} << 8) + static_cast<unsigned>(purpose) + 1))),
        numbers_(numbers) {}

  // `nth` tells apart a vehicle's messages of one cycle.
  [[nodiscard]] std::uint64_t draw(std::uint32_t vehicle, std::int64_t cycle,
                                   std::uint8_t nth = 0) const {
    const std::uint32_t number =
        (numbers_ != nullptr ? numbers_[vehicle] : vehicle) + (std::uint32_t{nth} << 24U);
    return mix(key_ + kGolden * ((static_cast<std::uint64_t>(cycle) << 32) + number));
  }

  // One draw that all vehicles share.
  [[nodiscard]] std::uint64_t shared() const { return mix(key_); }

 private:
  std::uint64_t key_;
  const std::uint32_t* numbers_;
};

// Uniform on [0, 1).
constexpr double unitInterval(std::uint64_t bits) {
  return static_cast<double>(bits >> 11) * 0x1p-53;
}

// A part's own numbers, one after the other.
class RandomSequence {
 public:
  explicit RandomSequence(std::uint64_t seed) : state_(seed) {}
  std::uint64_t bits() { return mix(state_ += kGolden); }
  double uniform() { return unitInterval(bits()); }

 private:
  std::uint64_t state_;
};

// Uniform on 0..count-1, biased by at most count / 2^40. `count` is at most 2^24.
constexpr std::uint32_t uniformBelow(std::uint64_t bits, std::uint32_t count) {
  return static_cast<std::uint32_t>(((bits >> 24) * count) >> 40);
}

}  // namespace cidc
