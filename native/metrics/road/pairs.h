// One sender's pairs, without a number for each. Most receivers have its latest frame.
// The rest form cohorts that share an older message, so a frame costs a few operations a column.
//
// Who changes when is hard to predict, so nothing branches on it. An item is always written, and
// kept only if it has members. Those who leave cohorts are only listed, and then found in one long
// loop.
#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

class Pairs {
 public:
  explicit Pairs(const Partition& partition)
      : columns_(partition.span, Column{}), leavers_(2 * partition.span * kMostSteps + 1) {
    for (Scratch* row : {&tracked_, &fresh_}) row->resize(partition.span);
  }

  // Takes up a sender with these receivers. All have `latest`, until they join().
  // `changes` is at least the number of cohorts, ticks and frames that follow.
  void begin(std::size_t columns, const Word* tracked, LastMessage latest, std::size_t changes) {
    span_ = columns;
    for (const std::size_t w : columnsOf(span_)) {
      fresh_[w] = tracked_[w] = tracked[w];
      columns_[w].size = 0;
    }
    if (known_.size() <= changes) known_.resize(2 * changes + 1);
    known_[latest_ = newest_ = 0] = latest;
  }

  // Starts a cohort, which receivers then join.
  void restore(LastMessage known) { known_[++newest_] = known; }
  void join(std::size_t w, Word nodes) {
    fresh_[w] &= ~nodes;
    columns_[w].add(nodes, newest_);
  }

  // From a tick's start, the pairs are with `near`.
  struct Tick {
    const Word* near;
    Ns timeNs;
  };

  struct Frame {
    const Word* decoded;
    LastMessage message;
    Ns lagNs;
  };

  // A tick, a frame, or as is usual, a tick and then a frame. Returns how many pairs a tick has.
  // `ended(count, last, now, lagNs)` gets the silences that end, here or in a later call.
  template <bool kHasTick, bool kHasFrame, typename Ended>
  int step(Tick tick, Frame frame, Ended ended) {
    const std::uint32_t metAt = newest_ + 1;
    const std::uint32_t latest = latest_;
    const std::uint32_t instant = 2 * stepsTaken_;
    Leavers* leavers = &leavers_[leaving_];
    const auto leave = [&](Word nodes, std::size_t w, std::uint32_t when) {
      *leavers = {nodes, static_cast<std::uint32_t>(w), when};
      leavers += nodes != 0 ? 1 : 0;
    };
    int pairs = 0;
    int parted = 0;
    int kept = 0;
    int greeted = 0;
    for (const std::size_t w : columnsOf(span_)) {
      const Word before = tracked_[w];
      const Word near = tracked_[w] = kHasTick ? tick.near[w] : before;
      const Word fresh = fresh_[w];
      const Word receivers = fresh_[w] = near & (kHasFrame ? frame.decoded[w] : fresh);
      const Word stale = before ^ fresh;
      if constexpr (kHasTick) {
        pairs += std::popcount(near);
        parted += std::popcount(fresh & ~near);
        greeted += std::popcount(receivers & ~before);
        leave(stale & ~near, w, instant);
        columns_[w].add(near & ~before & ~receivers, metAt);
      }
      if constexpr (kHasFrame) {
        kept += std::popcount(receivers & fresh);
        leave(stale & receivers, w, instant + 1);
        columns_[w].add(fresh & near & ~receivers, latest);
      }
    }
    leaving_ = static_cast<std::uint32_t>(leavers - leavers_.data());
    if constexpr (kHasTick) {
      instants_[instant] = {tick.timeNs, PairSums::kNoMessage};
      ended(parted, known_[latest], tick.timeNs, PairSums::kNoMessage);
      known_[++newest_] = {.heardNs = tick.timeNs};
    }
    if constexpr (kHasFrame) {
      instants_[instant + 1] = {frame.message.heardNs, frame.lagNs};
      if (kHasTick) ended(greeted, {.heardNs = tick.timeNs}, frame.message.heardNs, frame.lagNs);
      repeat(kept, frame, ended);
    }
    if (++stepsTaken_ == kMostSteps) [[unlikely]]
      settle(ended);
    return pairs;
  }

  // A frame that just the fresh receive. They are `count`.
  template <typename Ended>
  void repeat(int count, Frame frame, Ended ended) {
    ended(count, known_[latest_], frame.message.heardNs, frame.lagNs);
    known_[latest_ = ++newest_] = frame.message;
  }

  [[nodiscard]] const Word* fresh() const { return fresh_.data(); }
  [[nodiscard]] LastMessage latest() const { return known_[latest_]; }

  // Calls `visit(column, nodes, last)` for all but the fresh.
  template <typename Ended, typename Visit>
  void forEachCohort(Ended ended, Visit visit) {
    settle(ended);
    for (const std::size_t w : columnsOf(span_)) {
      const Column& column = columns_[w];
      for (std::uint32_t i = 0; i < column.size; ++i)
        visit(w, column.nodes[i], known_[column.known[i]]);
    }
  }

 private:
  static constexpr std::size_t kMostSteps = 24;  // between calls of settle()
  static constexpr std::size_t kRoom = 128;
  static_assert(kRoom >= 64 + 2 * kMostSteps + 2);

  // The cohorts of one word, oldest first. Once settled, no two share a node.
  struct Column {
    void add(Word members, std::uint32_t message) {
      nodes[size] = members;
      known[size] = message;
      size += members != 0 ? 1 : 0;
    }

    alignas(64) std::array<Word, kRoom> nodes;
    std::array<std::uint32_t, kRoom> known;
    std::uint32_t size;
  };

  struct Leavers {
    Word nodes;
    std::uint32_t column;
    std::uint32_t instant;
  };

  struct Instant {
    Ns timeNs;
    Ns lagNs;
  };

  // Both lists are in the order of time, so a node leaves the oldest cohort that still has it.
  template <typename Ended>
  [[gnu::noinline, gnu::flatten]] void settle(Ended ended) {
    for (std::size_t next = 0; next < leaving_;) {
      Leavers& leavers = leavers_[next];
      Column& column = columns_[leavers.column];
      const std::size_t i = firstSharing(column.nodes.data(), leavers.nodes);
      const Word found = column.nodes[i] & leavers.nodes;
      const Instant instant = instants_[leavers.instant];
      ended(std::popcount(found), known_[column.known[i]], instant.timeNs, instant.lagNs);
      column.nodes[i] ^= found;
      leavers.nodes ^= found;
      next += leavers.nodes == 0 ? 1 : 0;
    }
    leaving_ = 0;
    stepsTaken_ = 0;
    for (const std::size_t w : columnsOf(span_)) {
      Column& column = columns_[w];
      std::uint32_t kept = 0;
      for (std::uint32_t i = 0; i < column.size; ++i) {
        column.known[kept] = column.known[i];
        kept += (column.nodes[kept] = column.nodes[i]) != 0 ? 1 : 0;
      }
      column.size = kept;
    }
  }

  std::size_t span_ = 0;  // of the sender, without the padding
  Scratch tracked_;
  Scratch fresh_;
  AlignedVector<Column> columns_;
  AlignedVector<Leavers> leavers_;
  std::uint32_t leaving_ = 0;
  std::array<Instant, 2 * kMostSteps> instants_{};
  std::uint32_t stepsTaken_ = 0;
  std::vector<LastMessage> known_;
  std::uint32_t newest_ = 0;  // these two are places in known_
  std::uint32_t latest_ = 0;
};

}  // namespace cidc::CIDC_ISA
