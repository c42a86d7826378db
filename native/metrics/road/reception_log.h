// What the road loop leaves for the link statistics: who decoded each frame, over some cycles of
// one block.
#pragma once

#include "loops/road/neighbours/tick_block.h"
#include "metrics/pair_sums.h"

namespace cidc {

// A log is closed once it has this many entries. The more it has of a sender, the less often
// the link statistics must take up that sender's pairs.
constexpr std::size_t logEntries(std::size_t nodes, std::size_t span) {
  constexpr std::size_t kMostWords = 6'000'000;
  return std::min(32 * nodes + 4096, kMostWords / (span + 3));
}

class ReceptionLog {
 public:
  // A frame that ends at the same time comes after it.
  struct Marker {
    enum Kind : std::uint8_t { Tick, Sample, RunEnd, Close };
    Kind kind;
    Ns timeNs;
    Ns countedNs;  // of the tick
  };

  // A frame's words. The row of those in range who decoded it follows.
  class Entry {
   public:
    static constexpr std::size_t kHeadWords = 3;

    explicit Entry(const Word* words) : words_(words) {}

    [[nodiscard]] LastMessage message() const {
      return {static_cast<Ns>(words_[0]), static_cast<Ns>(words_[1])};
    }
    [[nodiscard]] Node node() const { return static_cast<Node>(words_[2]); }
    [[nodiscard]] Ns lagNs() const { return static_cast<Ns>(words_[2] >> 40U); }
    // Of its start, from the block's first.
    [[nodiscard]] std::int64_t tick() const {
      return static_cast<std::int64_t>((words_[2] >> 33U) % 128);
    }
    [[nodiscard]] bool isCounted() const { return ((words_[2] >> 32U) & 1U) != 0; }
    [[nodiscard]] const Word* decoded() const { return words_ + kHeadWords; }

   private:
    const Word* words_;
  };

  // Senders are kept in shards, each small enough for the cache.
  static std::size_t shardBits(const Partition& partition) {
    return std::bit_width(partition.size / 128 | 255U);
  }

  void open(std::shared_ptr<const TickBlock> current);
  void close() { markers.push_back({Marker::Close, kNever, 0}); }
  void release() { block.reset(); }

  [[nodiscard]] std::size_t size() const { return size_; }

  // The caller fills in the row.
  Word* add(const Packet& packet, Node node, std::int64_t tick, Ns heardNs, Ns lagNs) {
    Shard& shard = shards_[node >> shardBits_];
    if (shard.used + 2 * stride_ + kAheadWords > shard.words.size()) [[unlikely]]
      grow(shard);
    Word* words = &shard.words[shard.used];
    prefetch(words + kAheadWords, stride_);
    shard.used += stride_;
    ++size_;
    words[0] = static_cast<Word>(heardNs);
    words[1] = static_cast<Word>(packet.generatedNs);
    words[2] =
        node |
        static_cast<Word>((lagNs << 8U) + 2 * (tick - block->firstTick) + (packet.counted ? 1 : 0))
            << 32U;
    return words + Entry::kHeadWords;
  }

  // A shard's entries by node, and then by time. Its i-th node has first[i]..first[i + 1].
  struct Sorted {
    std::vector<std::uint32_t> first;
    AlignedVector<const Word*> entries;
  };
  [[nodiscard]] Sorted sorted(Node from, Node to) const;

  std::shared_ptr<const TickBlock> block;
  std::vector<Marker> markers;

 private:
  static constexpr std::size_t kAheadWords = 32;

  struct Shard {
    AlignedVector<Word> words;
    std::size_t used = 0;
  };

  void grow(Shard& shard) const;

  std::size_t stride_ = 0;
  std::size_t shardBits_ = 0;
  std::size_t size_ = 0;
  std::vector<Shard> shards_;
};

}  // namespace cidc
