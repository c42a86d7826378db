// Takes one shard of senders through one reception log.
#pragma once

#include "metrics/road/pairs.h"

namespace cidc::CIDC_ISA {

class ShardCounter {
 public:
  // The log starts during `tick`, with the pairs of `last`. That is null at the run's start.
  ShardCounter(const Round& round, const ReceptionLog& log, const LinkState* last,
               std::int64_t tick)
      : round_(round),
        log_(log),
        block_(*log.block),
        partition_(*block_.partition),
        last_(last),
        firstTick_(tick),
        bins_(static_cast<std::size_t>(round.scenario.bins())),
        moves_(round.scenario.mobility.moves()),
        leadInNs_(round.scenario.leadInNs()),
        pairs_(partition_),
        columnOf_(moves_ ? partition_.words : 0) {
    row_.resize(partition_.span);
    nobody_.resize(partition_.span);
  }

  // Adds to `sums` and `pooled`, which are by group. `next` gets the pairs that go on.
  CIDC_HOT_LOOP void run(Node from, Node to, std::span<const std::uint8_t> groups, Tally* sums,
                         std::span<Pooled> pooled, LinkState::Shard& next) {
    const ReceptionLog::Sorted sorted = log_.sorted(from, to);
    std::array<Sums, FleetSpec::kMostGroups> groupSums{};
    for (std::size_t group = 0; group < pooled.size(); ++group)
      groupSums[group].pairs.poolInto(pooled[group]);
    for (Node node = from; node < to; ++node) {
      const std::size_t group = groups.empty() ? 0 : groups[partition_.vehicle[node]];
      const std::uint32_t* first = &sorted.first[node - from];
      const auto entries = std::span(sorted.entries).subspan(first[0], first[1] - first[0]);
      columns_ = kSpan != 0 ? kSpan : Partition::lengthOf(partition_.window(node));
      const Ns countsFromNs = load(node, entries.size());
      if (node + 1 < to) {
        prefetchCohorts(node + 1);
        for (std::uint32_t i = first[1]; moves_ && i < first[2]; ++i)
          prefetch(sorted.entries[i], ReceptionLog::Entry::kHeadWords + spanOf(partition_));
      }
      Ended ended{
          groupSums[group].pairs,
          round_.perVehicle != nullptr ? &(*round_.perVehicle)[partition_.vehicle[node]] : nullptr,
          countsFromNs};
      ended.fromNs = follow(node, entries, ended, groupSums[group], sums[group]);
      next.senders.push_back({pairs_.latest(), ended.fromNs});
      LinkState::Cohort* cohort = next.room(64 * columns());
      pairs_.forEachCohort(ended, [&](std::size_t column, Word nodes, LastMessage last) {
        *cohort++ = {nodes, last, column};
      });
      next.first.push_back(static_cast<std::uint32_t>(cohort - next.cohorts.data()));
    }
    for (std::size_t group = 0; group < round_.groups.size(); ++group) {
      flush(groupSums[group].pairs);
      groupSums[group].pairs.addTo(sums[group]);
      for (std::size_t bin = 0; bin < bins_; ++bin) {
        sums[group].attemptsByBin[bin] += groupSums[group].attempts[bin];
        sums[group].lostByBin[Hidden * bins_ + bin] += groupSums[group].lost[bin];
      }
    }
  }

 private:
  struct Sums {
    PairSums pairs;
    BinCounts attempts{};
    BinCounts lost{};
  };

  // Adds the gaps between a sender's receptions to the sums.
  struct Ended {
    void operator()(int count, LastMessage last, Ns now, Ns lagNs) const {
      sums.ended(count, last, fromNs, now, lagNs);
      if (sums.isFull()) [[unlikely]]
        flush(sums);
      if (perVehicle == nullptr) return;
      const Ns silenceNs = PairSums::silenceNs(last, fromNs, now) * static_cast<Ns>(count > 0);
      perVehicle->longestSilenceNs = std::max(perVehicle->longestSilenceNs, silenceNs);
    }

    PairSums& sums;
    VehicleSums* perVehicle;  // null when nobody asks
    Ns fromNs;                // since when the sender counts, or kNever
  };

  // Counted frames that had the same receivers, and the same outcome.
  struct Streak {
    std::int64_t tick = 0;
    std::uint64_t frames = 0;
    const Word* decoded = nullptr;
  };

  [[nodiscard]] std::size_t columns() const { return kSpan != 0 ? kSpan : columns_; }

  [[gnu::noinline, gnu::flatten]] static void flush(PairSums& sums) { sums.flush(); }

  [[nodiscard]] bool isRenumbered() const { return last_->partition.get() != &partition_; }

  // Where the last state has this sender, if it does.
  [[nodiscard]] std::pair<const LinkState::Shard*, std::size_t> find(Node node) const {
    const Node old = last_ == nullptr ? kNoNode : isRenumbered() ? partition_.oldNode[node] : node;
    if (old == kNoNode) return {};
    const std::size_t bits = ReceptionLog::shardBits(*last_->partition);
    return {last_->shards[old >> bits].get(), old & ((1U << bits) - 1)};
  }

  void prefetchCohorts(Node node) const {
    const auto [shard, at] = find(node);
    if (shard == nullptr || shard->first[at] == shard->first[at + 1]) return;
    prefetch(&shard->cohorts[shard->first[at]], shard->first[at + 1] - shard->first[at]);
  }

  // Returns since when the sender counts.
  Ns load(Node node, std::size_t frames) {
    const std::size_t changes = frames + log_.markers.size();
    const auto [shard, at] = find(node);
    if (shard == nullptr) {
      pairs_.begin(columns(), nobody_.data(), {}, changes);
      return kNever;
    }
    const LinkState::Sender& sender = shard->senders[at];
    const auto cohorts = std::span(shard->cohorts)
                             .subspan(shard->first[at], shard->first[at + 1] - shard->first[at]);
    pairs_.begin(columns(), block_.during(firstTick_).near(node), sender.latest,
                 changes + cohorts.size());
    if (!isRenumbered()) {
      for (const LinkState::Cohort& cohort : cohorts) {
        pairs_.restore(cohort.last);
        pairs_.join(cohort.column, cohort.nodes);
      }
      return sender.countsFromNs;
    }
    const std::uint32_t* oldWindow = last_->partition->window(partition_.oldNode[node]);
    const std::uint32_t* window = partition_.window(node);
    for (const std::size_t w : columnsOf(partition_.span))
      columnOf_[window[w]] = static_cast<std::uint32_t>(w);
    for (const LinkState::Cohort& cohort : cohorts) {
      pairs_.restore(cohort.last);
      const Node* newNodes = &partition_.newNode[64 * std::size_t{oldWindow[cohort.column]}];
      // The members go to a word or two, and each pass takes those of one.
      for (Word left = cohort.nodes; left != 0;) {
        const Node first = newNodes[std::countr_zero(left)];
        Word nodes = bitOf(first);
        const Word others = left & (left - 1);
        left = 0;
        forEachNode(others, 0, [&](Node bit) {
          const Word isWith = newNodes[bit] / 64 == first / 64 ? 1 : 0;
          nodes |= isWith << (newNodes[bit] % 64);
          left |= (isWith ^ 1U) << bit;
        });
        pairs_.join(columnOf_[first / 64], nodes);
      }
    }
    return sender.countsFromNs;
  }

  // Through the sender's frames and the log's markers, in the order of time. Returns since when
  // it counts after them.
  Ns follow(Node node, std::span<const Word* const> entries, Ended ended, Sums& own, Tally& sums) {
    Ns observedNs = 0;
    std::int64_t tick = firstTick_;
    Streak streak;
    auto next = entries.begin();
    const auto isDue = [&](Ns timeNs) {
      return next != entries.end() && ReceptionLog::Entry(*next).message().heardNs < timeNs;
    };
    const auto take = [&]() -> Pairs::Frame {
      const ReceptionLog::Entry entry(*next++);
      if (entry.isCounted()) count(node, entry, streak, own);
      return {entry.decoded(), entry.message(), entry.lagNs()};
    };
    for (const ReceptionLog::Marker* marker = log_.markers.data();; ++marker) {
      for (int fresh = -1; isDue(marker->timeNs);) {
        const Pairs::Frame frame = take();
        if (!isSame(frame.decoded, pairs_.fresh())) {
          pairs_.step<false, true>({}, frame, ended);
          fresh = -1;
          continue;
        }
        if (fresh < 0) fresh = sizeOf(frame.decoded);
        pairs_.repeat(fresh, frame, ended);
      }
      if (marker->kind == ReceptionLog::Marker::Close) break;
      if (marker->kind == ReceptionLog::Marker::Sample) {
        if (marker->timeNs >= ended.fromNs) sample(node, tick, marker->timeNs, ended, sums);
        continue;
      }
      Pairs::Tick start{nobody_.data(), std::max(marker->timeNs, leadInNs_)};
      if (marker->kind == ReceptionLog::Marker::Tick) {
        const Snapshot& places = block_.during(++tick);
        start.near = places.near(node);
        if (places.info(node).isInZone != (ended.fromNs != kNever)) [[unlikely]]
          ended.fromNs = crossZone(marker->timeNs, ended);
        prefetchTick(std::min(node + 1, partition_.size - 1), tick);
      }
      const int pairs = isDue(marker[1].timeNs) ? pairs_.step<true, true>(start, take(), ended)
                                                : pairs_.step<true, false>(start, {}, ended);
      const Ns countedNs = ended.fromNs != kNever ? marker->countedNs : 0;
      sums.pairNs += static_cast<double>(pairs) * static_cast<double>(countedNs);
      observedNs += countedNs;
    }
    endStreak(node, streak, own);
    countAttempts(node, own);
    if (ended.perVehicle != nullptr)
      ended.perVehicle->observedNs += static_cast<std::uint64_t>(observedNs);
    return ended.fromNs;
  }

  // The sender enters the zone or leaves it. Its pairs go on, but their time so far is counted.
  // Returns since when it counts now.
  [[gnu::noinline, gnu::flatten]] Ns crossZone(Ns now, Ended ended) {
    ended(sizeOf(pairs_.fresh()), pairs_.latest(), now, PairSums::kNoMessage);
    pairs_.forEachCohort(ended, [&](std::size_t, Word nodes, LastMessage last) {
      ended(std::popcount(nodes), last, now, PairSums::kNoMessage);
    });
    return ended.fromNs == kNever ? std::max(now, round_.scenario.warmUpNs()) : kNever;
  }

  void prefetchTick(Node node, std::int64_t tick) const {
    prefetch(block_.during(tick).near(node) - 1, 1 + columns());
    prefetch(block_.planesOf(node, tick), columns() * planesFor(1));
  }

  [[nodiscard]] bool isSame(const Word* a, const Word* b) const {
    Word changed = 0;
    for (const std::size_t w : columnsOf(columns_)) changed |= a[w] ^ b[w];
    return changed == 0;
  }

  [[nodiscard]] int sizeOf(const Word* row) const {
    int size = 0;
    for (const std::size_t w : columnsOf(columns_)) size += std::popcount(row[w]);
    return size;
  }

  void count(Node node, ReceptionLog::Entry entry, Streak& streak, Sums& own) {
    const std::int64_t tick = block_.firstTick + entry.tick();
    ++frames_[static_cast<std::size_t>(entry.tick())];
    if (streak.frames == 0 || tick != streak.tick || !isSame(streak.decoded, entry.decoded()))
      endStreak(node, std::exchange(streak, {tick, 0, entry.decoded()}), own);
    ++streak.frames;
  }

  void endStreak(Node node, Streak streak, Sums& own) {
    if (streak.frames == 0) return;
    const Word* near = block_.during(streak.tick).near(node);
    for (const std::size_t w : columnsOf(columns_)) row_[w] = near[w] & ~streak.decoded[w];
    countByBin(block_.planesOf(node, streak.tick), bins_, row_.data(), columns(), streak.frames,
               own.lost);
  }

  // Most senders have one frame in each tick, and the block has the sums for that.
  void countAttempts(Node node, Sums& own) {
    const auto ticks = static_cast<std::size_t>(block_.endTick - block_.firstTick);
    const bool isUsual = ticks > 1 && 2 * std::count(frames_.begin(), frames_.begin() + ticks, 1) >
                                          static_cast<std::ptrdiff_t>(ticks);
    for (std::size_t bin = 0; isUsual && bin < bins_; ++bin)
      own.attempts[bin] += block_.nearByBin[node * bins_ + bin];
    for (std::size_t i = 0; i < ticks; ++i) {
      const std::uint64_t more = std::exchange(frames_[i], 0) - (isUsual && i > 0 ? 1 : 0);
      const std::int64_t tick = block_.firstTick + static_cast<std::int64_t>(i);
      if (more != 0)
        countByBin(block_.planesOf(node, tick), bins_, block_.during(tick).near(node), columns(),
                   more, own.attempts);
    }
  }

  [[gnu::noinline, gnu::flatten]] void sample(Node node, std::int64_t tick, Ns now, Ended ended,
                                              Tally& sums) {
    const Word* planes = block_.planesOf(node, tick);
    Sample sample(round_.scenario.mobility, round_.timing, partition_.vehicle[node], now);
    countByBin(planes, bins_, pairs_.fresh(), columns(), 1, sampled_);
    sample.look(pairs_.latest());
    for (std::size_t bin = 0; bin < bins_; ++bin)
      sample.addTo(sums, bin, static_cast<double>(std::exchange(sampled_[bin], 0)));
    const std::size_t depth = planesFor(bins_);
    pairs_.forEachCohort(ended, [&](std::size_t column, Word nodes, LastMessage last) {
      sample.look(last);
      // A bin at a time, which is that of the first node left.
      while (nodes != 0) {
        const int first = std::countr_zero(nodes);
        std::size_t bin = 0;
        Word same = nodes;
        for (const std::size_t p : OneByOne(depth)) {
          const Word plane = planes[column * depth + p];
          bin |= ((plane >> first) & 1U) << p;
          same &= plane ^ (((plane >> first) & 1U) - 1);
        }
        sample.addTo(sums, bin, std::popcount(same));
        nodes &= ~same;
      }
    });
  }

  const Round& round_;
  const ReceptionLog& log_;
  const TickBlock& block_;
  const Partition& partition_;
  const LinkState* last_;
  std::int64_t firstTick_;
  std::size_t bins_;
  bool moves_;
  Ns leadInNs_;
  Pairs pairs_;
  AlignedVector<std::uint32_t> columnOf_;  // by word, in the sender's window
  std::size_t columns_ = 0;                // of the sender
  std::array<std::uint64_t, Partitioner::kEpochTicks + 1> frames_{};  // its counted ones, by tick
  Scratch row_;
  Scratch nobody_;
  BinCounts sampled_{};
};

}  // namespace cidc::CIDC_ISA
