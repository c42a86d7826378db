// Makes the blocks of a run, one after the other. Only the few in use take memory.
#pragma once

#include "core/object_pool.h"
#include "loops/road/neighbours/partitioner.h"

namespace cidc {

class NeighbourCache {
 public:
  // Fills in the rows and the planes of these nodes. Each instruction set has its own.
  using Locate = void (*)(const Scenario&, TickBlock&, Node from, Node to);

  NeighbourCache(const Scenario& scenario, std::int64_t cycles, ThreadPool& pool)
      : scenario_(scenario),
        timing_(cycles, scenario.cycleNs, scenario.framing.txNs),
        pool_(pool),
        partitioner_(scenario, timing_, pool) {}

  SceneSize survey(const Control& control) { return partitioner_.survey(control); }

  // About the most that blocks and partitions take at one time.
  [[nodiscard]] double bytes(const SceneSize& scene) const;

  // The block after `before`, or the first if that is null. It must not outlive the cache.
  std::shared_ptr<const TickBlock> next(const TickBlock* before, std::size_t leastSpan,
                                        Locate locate, const Control& control);

 private:
  [[nodiscard]] double tickBytes(const SceneSize& scene) const;
  [[nodiscard]] std::int64_t ticksPerBlock(const SceneSize& scene) const;
  void prepare(TickBlock& block) const;
  void place(TickBlock& block, Node from, Node to) const;

  const Scenario& scenario_;
  Timing timing_;
  ThreadPool& pool_;
  Partitioner partitioner_;
  ObjectPool<TickBlock> blocks_;
};

}  // namespace cidc
