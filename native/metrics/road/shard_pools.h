// Lends pooled sums to the shards that count a round's links, so that no two write to the same.
#pragma once

#include <deque>
#include <mutex>

#include "core/round.h"

namespace cidc {

// The first borrower gets the round's own sums. That is safe beside the loop, as long as a pooled
// sum is filled either by the loop or by the shards. More are made only while shards run side by
// side. All are integers, so it does not matter which shard gets which.
class ShardPools {
 public:
  explicit ShardPools(const Round& round) : round_(round), idle_{round.pooled} {}

  // Calls `use(pooled)`, with sums by group. Any thread may call it.
  template <typename Use>
  void lend(Use use) {
    const std::span<Pooled> pooled = take();
    use(pooled);
    const std::lock_guard lock(mutex_);
    idle_.push_back(pooled);
  }

  // Adds the further sums to the round's own. Call it once, when no shard is running.
  void finish() const {
    for (const std::vector<Pooled>& pooled : further_) {
      for (std::size_t group = 0; group < pooled.size(); ++group)
        round_.pooled[group].add(pooled[group]);
    }
  }

 private:
  std::span<Pooled> take() {
    const std::lock_guard lock(mutex_);
    if (idle_.empty())
      return further_.emplace_back(round_.pooled.size(), Pooled(round_.scenario, round_.isUniform));
    const std::span<Pooled> pooled = idle_.back();
    idle_.pop_back();
    return pooled;
  }

  const Round& round_;
  std::mutex mutex_;
  std::vector<std::span<Pooled>> idle_;
  std::deque<std::vector<Pooled>> further_;
};

}  // namespace cidc
