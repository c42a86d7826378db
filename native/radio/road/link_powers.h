// One signal's power at each tile that has asked for it. So a link is computed once, however many
// frames the signal interferes with.
#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

class LinkPowers {
 public:
  // Forgets all. Windows have at most `span` tiles.
  void reset(std::size_t span) {
    used_ = 0;
    if (slots_.size() < 4 * span + 16) [[unlikely]]
      makeRoom(span);
  }

  struct Tile {
    float* powersMw;  // 64 of them, which stay until the next call
    bool isKnown;     // otherwise the caller must fill them in
  };

  // For the places of this tick. Whether it is known is hard to predict, so nothing branches on it.
  Tile find(std::int64_t tick, std::uint32_t word) {
    std::uint32_t& slot = slots_[word & mask_];
    const std::uint64_t key = (static_cast<std::uint64_t>(tick) << 32U) + word;
    const std::uint64_t held = keys_[slot];
    // A tile with the same last bits gives up its slot.
    const std::uint32_t hasSlot = unsigned{slot < used_} & unsigned{((held ^ key) & mask_) == 0};
    slot = used_ + hasSlot * (slot - used_);
    used_ += 1 - hasSlot;
    keys_[slot] = key;
    return {tiles_[slot].data(), (hasSlot & unsigned{held == key}) != 0};
  }

 private:
  [[gnu::noinline]] void makeRoom(std::size_t span) {
    const std::size_t size = std::bit_ceil(4 * span + 16);
    mask_ = static_cast<std::uint32_t>(size - 1);
    slots_.assign(size, 0);
    keys_.assign(size, 0);
    tiles_.resize(size);
  }

  std::vector<std::uint32_t> slots_;  // by a word's last bits; valid where `keys_` agrees
  std::vector<std::uint64_t> keys_;   // by slot: the tick and the word
  AlignedVector<std::array<float, 64>> tiles_;  // by slot, so that few cache lines are in use
  std::uint32_t mask_ = 0;
  std::uint32_t used_ = 0;
};

}  // namespace cidc::CIDC_ISA
