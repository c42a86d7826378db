// The metrics that no vehicle's behaviour depends on: receptions by distance, and all about pairs.
// They are worked out from reception logs, sender by sender, which keeps a sender's pairs in the
// cache and lets other threads do it. Shards of senders have their own sums, so threads change no
// result.
#pragma once

#include "metrics/road/shard_counter.h"
#include "metrics/road/shard_pools.h"

namespace cidc::CIDC_ISA {

class LinkStatistics {
 public:
  // `groups` is by vehicle, or empty if all are of the first.
  LinkStatistics(const Round& round, std::span<const std::uint8_t> groups,
                 const SharedContext& context)
      : round_(round), groups_(groups), context_(context), pools_(round) {}

  void take(const ReceptionLog& log) {
    const Partition& partition = *log.block->partition;
    const std::size_t bits = ReceptionLog::shardBits(partition);
    LinkState before;
    if (state_.partition != log.block->partition)
      before = std::exchange(
          state_, {log.block->partition,
                   std::vector<std::shared_ptr<LinkState::Shard>>((partition.size >> bits) + 1)});
    const LinkState* last = tick_ < 0 ? nullptr : before.partition ? &before : &state_;
    const std::size_t groups = round_.groups.size();
    sums_.resize(std::max(sums_.size(), state_.shards.size() * groups),
                 Tally(round_.scenario.bins()));
    context_.pool.forStretches(partition.size, std::size_t{1} << bits, [&](Node from, Node to) {
      round_.control.stopIfCancelled();
      std::shared_ptr<LinkState::Shard> next = context_.shards.take();
      pools_.lend([&](std::span<Pooled> pooled) {
        ShardCounter(round_, log, last, tick_)
            .run(from, to, groups_, &sums_[(from >> bits) * groups], pooled, *next);
      });
      state_.shards[from >> bits] = std::move(next);
    });
    for (const ReceptionLog::Marker& marker : log.markers) {
      tick_ += marker.kind == ReceptionLog::Marker::Tick ? 1 : 0;
    }
  }

  // All losses go under Hidden, from which the loop has taken those of other causes.
  void addTo(Tallies& tallies) const {
    for (std::size_t i = 0; i < sums_.size(); ++i) tallies[i % tallies.size()].add(sums_[i]);
    pools_.finish();
  }

 private:
  const Round& round_;
  std::span<const std::uint8_t> groups_;
  const SharedContext& context_;
  ShardPools pools_;
  LinkState state_;
  std::vector<Tally> sums_;  // [shard][group]
  std::int64_t tick_ = -1;   // at the start of the next log
};

}  // namespace cidc::CIDC_ISA
