#include "metrics/road/reception_log.h"

#include <numeric>

namespace cidc {

void ReceptionLog::open(std::shared_ptr<const TickBlock> current) {
  block = std::move(current);
  markers.clear();
  stride_ = Entry::kHeadWords + block->partition->span;
  shardBits_ = shardBits(*block->partition);
  size_ = 0;
  shards_.resize((block->partition->size >> shardBits_) + 1);
  for (Shard& shard : shards_) shard.used = 0;
}

// At once to the size that it is likely to reach, since growing copies.
void ReceptionLog::grow(Shard& shard) const {
  const std::size_t nodes = std::max<std::size_t>(block->partition->size, 1);
  const std::size_t each =
      std::min<std::size_t>(logEntries(nodes, block->partition->longest) / nodes + 1, 24);
  const std::size_t likely = std::min(nodes, std::size_t{1} << shardBits_) * each;
  const std::size_t size =
      std::max(2 * shard.used, (likely + likely / 8) * stride_) + 2 * stride_ + kAheadWords;
  shard.words.reserve(size);
  shard.words.resize(size);
}

ReceptionLog::Sorted ReceptionLog::sorted(Node from, Node to) const {
  const Shard& shard = shards_[from >> shardBits_];
  const Word* const end = shard.words.data() + shard.used;
  Sorted sorted{std::vector<std::uint32_t>(to - from + 2),
                AlignedVector<const Word*>(shard.used / stride_)};
  for (const Word* at = shard.words.data(); at != end; at += stride_) {
    if (end - at > 600) prefetch(at + 512, stride_);
    ++sorted.first[Entry(at).node() - from + 2];
  }
  std::partial_sum(sorted.first.begin(), sorted.first.end(), sorted.first.begin());
  for (const Word* at = shard.words.data(); at != end; at += stride_)
    sorted.entries[sorted.first[Entry(at).node() - from + 1]++] = at;
  return sorted;
}

}  // namespace cidc
