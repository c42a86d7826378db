// One signal's power at each tile that has asked for it. So a link is computed once, however many
// frames the signal interferes with.
#pragma once

#include "radio/road/link_batch.h"

namespace cidc::CIDC_ISA {

class LinkPowers {
 public:
  // Forgets all. Windows have at most `span` tiles.
  void reset(std::size_t span) {
    used_ = 0;
    slots_.resize(std::bit_ceil(4 * span + 16));
  }

  // At the places of this tick. The 64 powers stay until the next call.
  const float* at(const LinkBatch& links, const Signal& signal, const TickBlock& block,
                  std::int64_t tick, std::uint32_t word) {
    std::uint32_t& slot = slots_[word & (slots_.size() - 1)];
    const std::uint64_t key = (static_cast<std::uint64_t>(tick) << 32U) + word;
    if (slot < used_ && keys_[slot] == key) return tiles_[slot].data();
    // Another tile with the same hash gives up its room.
    if (slot >= used_ || ((keys_[slot] ^ key) & (slots_.size() - 1)) != 0) slot = used_++;
    if (slot == keys_.size()) [[unlikely]]
      grow();
    keys_[slot] = key;
    links.powers(signal, block.during(tick), word, tiles_[slot].data());
    return tiles_[slot].data();
  }

 private:
  [[gnu::noinline]] void grow() {
    keys_.resize(2 * keys_.size() + 8);
    tiles_.resize(keys_.size());
  }

  std::vector<std::uint32_t>
      slots_;  // by a word's last bits. Only those that `keys_` confirms count.
  std::vector<std::uint64_t> keys_;             // by slot: the tick and the word
  AlignedVector<std::array<float, 64>> tiles_;  // by slot
  std::uint32_t used_ = 0;
};

}  // namespace cidc::CIDC_ISA
