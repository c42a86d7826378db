// One sender's pairs, without a number for each. Most receivers have its latest frame.
// The rest form cohorts that share an older message, so a frame costs a few operations a lane.
//
// Who changes when is hard to predict, so nothing branches on it. An item is always written, and
// kept only if it has members. Those who leave cohorts are only listed, and then found in one long
// loop.
#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

class Pairs {
 public:
  explicit Pairs(const SeatPlan& plan)
      : lanes_(plan.span, Lane{}), leavers_(2 * plan.span * kMostSteps + 1) {
    for (Scratch* row : {&tracked_, &fresh_}) row->resize(plan.span);
  }

  // Takes up a sender with these receivers. All have `latest`, until they join().
  // `changes` is at least the number of cohorts, ticks and frames that follow.
  void begin(std::size_t lanes, const Word* tracked, LastMessage latest, std::size_t changes) {
    span_ = lanes;
    for (const std::size_t w : lanesOf(span_)) {
      fresh_[w] = tracked_[w] = tracked[w];
      lanes_[w].size = 0;
    }
    if (known_.size() <= changes) known_.resize(2 * changes + 1);
    known_[latest_ = newest_ = 0] = latest;
  }

  // Starts a cohort, which receivers then join.
  void restore(LastMessage known) { known_[++newest_] = known; }
  void join(std::size_t w, Word seats) {
    fresh_[w] &= ~seats;
    lanes_[w].add(seats, newest_);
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
    const std::uint32_t moment = 2 * stepsTaken_;
    Leavers* leavers = &leavers_[leaving_];
    const auto leave = [&](Word seats, std::size_t w, std::uint32_t when) {
      *leavers = {seats, static_cast<std::uint32_t>(w), when};
      leavers += seats != 0 ? 1 : 0;
    };
    int pairs = 0;
    int parted = 0;
    int kept = 0;
    int greeted = 0;
    for (const std::size_t w : lanesOf(span_)) {
      const Word before = tracked_[w];
      const Word near = tracked_[w] = kHasTick ? tick.near[w] : before;
      const Word fresh = fresh_[w];
      const Word receivers = fresh_[w] = near & (kHasFrame ? frame.decoded[w] : fresh);
      const Word stale = before ^ fresh;
      if constexpr (kHasTick) {
        pairs += std::popcount(near);
        parted += std::popcount(fresh & ~near);
        greeted += std::popcount(receivers & ~before);
        leave(stale & ~near, w, moment);
        lanes_[w].add(near & ~before & ~receivers, metAt);
      }
      if constexpr (kHasFrame) {
        kept += std::popcount(receivers & fresh);
        leave(stale & receivers, w, moment + 1);
        lanes_[w].add(fresh & near & ~receivers, latest);
      }
    }
    leaving_ = static_cast<std::uint32_t>(leavers - leavers_.data());
    if constexpr (kHasTick) {
      moments_[moment] = {tick.timeNs, PairSums::kNoMessage};
      ended(parted, known_[latest], tick.timeNs, PairSums::kNoMessage);
      known_[++newest_] = {.heardNs = tick.timeNs};
    }
    if constexpr (kHasFrame) {
      moments_[moment + 1] = {frame.message.heardNs, frame.lagNs};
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

  // Calls `visit(lane, seats, last)` for all but the fresh.
  template <typename Ended, typename Visit>
  void forEachCohort(Ended ended, Visit visit) {
    settle(ended);
    for (const std::size_t w : lanesOf(span_)) {
      const Lane& lane = lanes_[w];
      for (std::uint32_t i = 0; i < lane.size; ++i) visit(w, lane.seats[i], known_[lane.known[i]]);
    }
  }

 private:
  static constexpr std::size_t kMostSteps = 24;  // between calls of settle()
  static constexpr std::size_t kRoom = 128;
  static_assert(kRoom >= 64 + 2 * kMostSteps + 2);

  // The cohorts of one word, oldest first. Once settled, no two share a seat.
  struct Lane {
    void add(Word members, std::uint32_t message) {
      seats[size] = members;
      known[size] = message;
      size += members != 0 ? 1 : 0;
    }

    alignas(64) std::array<Word, kRoom> seats;
    std::array<std::uint32_t, kRoom> known;
    std::uint32_t size;
  };

  struct Leavers {
    Word seats;
    std::uint32_t lane;
    std::uint32_t moment;
  };

  struct Moment {
    Ns timeNs;
    Ns lagNs;
  };

  // Both lists are in the order of time, so a seat leaves the oldest cohort that still has it.
  template <typename Ended>
  [[gnu::noinline, gnu::flatten]] void settle(Ended ended) {
    for (std::size_t next = 0; next < leaving_;) {
      Leavers& leavers = leavers_[next];
      Lane& lane = lanes_[leavers.lane];
      const std::size_t i = firstSharing(lane.seats.data(), leavers.seats);
      const Word found = lane.seats[i] & leavers.seats;
      const Moment moment = moments_[leavers.moment];
      ended(std::popcount(found), known_[lane.known[i]], moment.timeNs, moment.lagNs);
      lane.seats[i] ^= found;
      leavers.seats ^= found;
      next += leavers.seats == 0 ? 1 : 0;
    }
    leaving_ = 0;
    stepsTaken_ = 0;
    for (const std::size_t w : lanesOf(span_)) {
      Lane& lane = lanes_[w];
      std::uint32_t kept = 0;
      for (std::uint32_t i = 0; i < lane.size; ++i) {
        lane.known[kept] = lane.known[i];
        kept += (lane.seats[kept] = lane.seats[i]) != 0 ? 1 : 0;
      }
      lane.size = kept;
    }
  }

  std::size_t span_ = 0;  // of the sender, without the padding
  Scratch tracked_;
  Scratch fresh_;
  Bulk<Lane> lanes_;
  Bulk<Leavers> leavers_;
  std::uint32_t leaving_ = 0;
  std::array<Moment, 2 * kMostSteps> moments_{};
  std::uint32_t stepsTaken_ = 0;
  std::vector<LastMessage> known_;
  std::uint32_t newest_ = 0;  // these two are places in known_
  std::uint32_t latest_ = 0;
};

}  // namespace cidc::CIDC_ISA
