// A cache of each recent signal's power at the tiles that have asked for it. So a link is computed
// once, however many frames the signal interferes with.
#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

class LinkPowers {
 public:
  // Forgets all, and makes room for this many signals. Windows have at most `span` tiles.
  [[gnu::noinline]] void reset(std::size_t signals, std::size_t span) {
    signalMask_ = static_cast<std::uint32_t>(std::bit_ceil(signals) - 1);
    wordMask_ = static_cast<std::uint32_t>(std::bit_ceil(3 * span + 8) - 1);
    keys_.assign(room() * stride(), ~std::uint64_t{0});
    tiles_.clear();
    tiles_.resize(keys_.size());
  }

  // About how many bytes that uses.
  static std::size_t bytesFor(std::size_t signals, std::size_t span) {
    return signals * 2 * span * sizeof(std::array<float, 64>);
  }

  [[nodiscard]] std::size_t room() const { return std::size_t{signalMask_} + 1; }

  struct Tile {
    float* powersMw;  // 64 of them, which stay until the next call for this signal
    bool isKnown;     // otherwise the caller must fill them in
  };

  // For the places of this tick. A signal's tiles are kept by how far they are from its sender's,
  // so that on a road few cache lines are in use.
  Tile find(std::uint32_t signal, std::uint32_t senderWord, std::int64_t tick, std::uint32_t word) {
    const std::size_t slot = (signal & signalMask_) * stride() + ((word - senderWord) & wordMask_);
    // A word has fewer than 24 bits, and a signal matters for only a few ticks.
    const std::uint64_t key =
        (std::uint64_t{signal} << 32U) | (word << 8U) | static_cast<std::uint8_t>(tick);
    return {tiles_[slot].data(), std::exchange(keys_[slot], key) == key};
  }

 private:
  // It is odd, so that signals do not compete for the same sets of the processor's cache.
  [[nodiscard]] std::size_t stride() const { return std::size_t{wordMask_} + 2; }

  std::uint32_t signalMask_ = 0;
  std::uint32_t wordMask_ = 0;
  std::vector<std::uint64_t> keys_;
  AlignedVector<std::array<float, 64>> tiles_;
};

}  // namespace cidc::CIDC_ISA
