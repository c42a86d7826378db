// Takes one shard of senders through one journal.
#pragma once

#include "metrics/bulk_pairs.h"

namespace cidc::CIDC_ISA {

class Auditor {
 public:
  // The journal starts during `tick`, with the pairs of `last`. That is null at the run's start.
  Auditor(const Round& round, const Journal& journal, const Ledger* last, std::int64_t tick)
      : round_(round),
        journal_(journal),
        slice_(*journal.slice),
        plan_(*slice_.plan),
        last_(last),
        firstTick_(tick),
        bins_(static_cast<std::size_t>(round.scenario.bins())),
        moves_(round.scenario.mobility.moves()),
        leadInNs_(round.scenario.leadInNs()),
        pairs_(plan_),
        laneOf_(moves_ ? plan_.words : 0) {
    row_.resize(plan_.span);
    nobody_.resize(plan_.span);
  }

  // Adds to `sums`, which are by group. `next` gets the pairs that go on.
  CIDC_HOT_LOOP void run(Seat from, Seat to, std::span<const std::uint8_t> groups, Tally* sums,
                         Ledger::Shard& next) {
    const Journal::Sorted sorted = journal_.sorted(from, to);
    std::array<Book, FleetSpec::kMostGroups> books{};
    for (Seat seat = from; seat < to; ++seat) {
      const std::size_t group = groups.empty() ? 0 : groups[plan_.vehicle[seat]];
      const std::uint32_t* first = &sorted.first[seat - from];
      const auto entries = std::span(sorted.entries).subspan(first[0], first[1] - first[0]);
      lanes_ = kSpan != 0 ? kSpan : SeatPlan::lengthOf(plan_.window(seat));
      const Ns countsFromNs = load(seat, entries.size());
      if (seat + 1 < to) {
        prefetchCohorts(seat + 1);
        for (std::uint32_t i = first[1]; moves_ && i < first[2]; ++i)
          prefetch(sorted.entries[i], Journal::Entry::kHeadWords + spanOf(plan_));
      }
      Ended ended{books[group].pairs,
                  round_.closeUp != nullptr ? &(*round_.closeUp)[plan_.vehicle[seat]] : nullptr,
                  countsFromNs};
      ended.fromNs = follow(seat, entries, ended, books[group], sums[group]);
      next.senders.push_back({pairs_.latest(), ended.fromNs});
      Ledger::Cohort* cohort = next.room(64 * lanes());
      pairs_.forEachCohort(ended, [&](std::size_t lane, Word seats, LastMessage last) {
        *cohort++ = {seats, last, lane};
      });
      next.first.push_back(static_cast<std::uint32_t>(cohort - next.cohorts.data()));
    }
    for (std::size_t group = 0; group < round_.groups.size(); ++group) {
      flush(books[group].pairs);
      books[group].pairs.addTo(sums[group]);
      for (std::size_t bin = 0; bin < bins_; ++bin) {
        sums[group].attemptsByBin[bin] += books[group].attempts[bin];
        sums[group].lostByBin[Hidden * bins_ + bin] += books[group].lost[bin];
      }
    }
  }

 private:
  struct Book {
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
      if (closeUp == nullptr) return;
      const Ns silenceNs = PairSums::silenceNs(last, fromNs, now) * static_cast<Ns>(count > 0);
      closeUp->longestSilenceNs = std::max(closeUp->longestSilenceNs, silenceNs);
    }

    PairSums& sums;
    VehicleSums* closeUp;  // null when nobody asks
    Ns fromNs;             // since when the sender counts, or kNever
  };

  // Counted frames that had the same receivers, and the same outcome.
  struct Streak {
    std::int64_t tick = 0;
    std::uint64_t frames = 0;
    const Word* decoded = nullptr;
  };

  [[nodiscard]] std::size_t lanes() const { return kSpan != 0 ? kSpan : lanes_; }

  [[gnu::noinline, gnu::flatten]] static void flush(PairSums& sums) { sums.flush(); }

  [[nodiscard]] bool isReseated() const { return last_->plan.get() != &plan_; }

  // Where the last ledger has this sender, if it does.
  [[nodiscard]] std::pair<const Ledger::Shard*, std::size_t> find(Seat seat) const {
    const Seat old = last_ == nullptr ? kNoSeat : isReseated() ? plan_.oldSeat[seat] : seat;
    if (old == kNoSeat) return {};
    const std::size_t bits = Journal::shardBits(*last_->plan);
    return {last_->shards[old >> bits].get(), old & ((1U << bits) - 1)};
  }

  void prefetchCohorts(Seat seat) const {
    const auto [shard, at] = find(seat);
    if (shard == nullptr || shard->first[at] == shard->first[at + 1]) return;
    prefetch(&shard->cohorts[shard->first[at]], shard->first[at + 1] - shard->first[at]);
  }

  // Returns since when the sender counts.
  Ns load(Seat seat, std::size_t frames) {
    const std::size_t changes = frames + journal_.moments.size();
    const auto [shard, at] = find(seat);
    if (shard == nullptr) {
      pairs_.begin(lanes(), nobody_.data(), {}, changes);
      return kNever;
    }
    const Ledger::Sender& sender = shard->senders[at];
    const auto cohorts = std::span(shard->cohorts)
                             .subspan(shard->first[at], shard->first[at + 1] - shard->first[at]);
    pairs_.begin(lanes(), slice_.during(firstTick_).near(seat), sender.latest,
                 changes + cohorts.size());
    if (!isReseated()) {
      for (const Ledger::Cohort& cohort : cohorts) {
        pairs_.restore(cohort.last);
        pairs_.join(cohort.lane, cohort.seats);
      }
      return sender.countsFromNs;
    }
    const std::uint32_t* oldWindow = last_->plan->window(plan_.oldSeat[seat]);
    const std::uint32_t* window = plan_.window(seat);
    for (const std::size_t w : lanesOf(plan_.span))
      laneOf_[window[w]] = static_cast<std::uint32_t>(w);
    for (const Ledger::Cohort& cohort : cohorts) {
      pairs_.restore(cohort.last);
      const Seat* newSeats = &plan_.newSeat[64 * std::size_t{oldWindow[cohort.lane]}];
      // The members go to a word or two, and each pass takes those of one.
      for (Word left = cohort.seats; left != 0;) {
        const Seat first = newSeats[std::countr_zero(left)];
        Word seats = bitOf(first);
        const Word others = left & (left - 1);
        left = 0;
        forEachSeat(others, 0, [&](Seat bit) {
          const Word isWith = newSeats[bit] / 64 == first / 64 ? 1 : 0;
          seats |= isWith << (newSeats[bit] % 64);
          left |= (isWith ^ 1U) << bit;
        });
        pairs_.join(laneOf_[first / 64], seats);
      }
    }
    return sender.countsFromNs;
  }

  // Through the sender's frames and the journal's moments, in the order of time. Returns since when
  // it counts after them.
  Ns follow(Seat seat, std::span<const Word* const> entries, Ended ended, Book& book, Tally& sums) {
    Ns observedNs = 0;
    std::int64_t tick = firstTick_;
    Streak streak;
    auto next = entries.begin();
    const auto isDue = [&](Ns timeNs) {
      return next != entries.end() && Journal::Entry(*next).message().heardNs < timeNs;
    };
    const auto take = [&]() -> Pairs::Frame {
      const Journal::Entry entry(*next++);
      if (entry.isCounted()) count(seat, entry, streak, book);
      return {entry.decoded(), entry.message(), entry.lagNs()};
    };
    for (const Journal::Moment* moment = journal_.moments.data();; ++moment) {
      for (int fresh = -1; isDue(moment->timeNs);) {
        const Pairs::Frame frame = take();
        if (!isSame(frame.decoded, pairs_.fresh())) {
          pairs_.step<false, true>({}, frame, ended);
          fresh = -1;
          continue;
        }
        if (fresh < 0) fresh = sizeOf(frame.decoded);
        pairs_.repeat(fresh, frame, ended);
      }
      if (moment->kind == Journal::Moment::Close) break;
      if (moment->kind == Journal::Moment::Sample) {
        if (moment->timeNs >= ended.fromNs) sample(seat, tick, moment->timeNs, ended, sums);
        continue;
      }
      Pairs::Tick start{nobody_.data(), std::max(moment->timeNs, leadInNs_)};
      if (moment->kind == Journal::Moment::Tick) {
        const Snapshot& places = slice_.during(++tick);
        start.near = places.near(seat);
        if (places.spot(seat).isInZone != (ended.fromNs != kNever)) [[unlikely]]
          ended.fromNs = crossZone(moment->timeNs, ended);
        prefetchTick(std::min(seat + 1, plan_.size - 1), tick);
      }
      const int pairs = isDue(moment[1].timeNs) ? pairs_.step<true, true>(start, take(), ended)
                                                : pairs_.step<true, false>(start, {}, ended);
      const Ns countedNs = ended.fromNs != kNever ? moment->countedNs : 0;
      sums.pairNs += static_cast<double>(pairs) * static_cast<double>(countedNs);
      observedNs += countedNs;
    }
    endStreak(seat, streak, book);
    countAttempts(seat, book);
    if (ended.closeUp != nullptr)
      ended.closeUp->observedNs += static_cast<std::uint64_t>(observedNs);
    return ended.fromNs;
  }

  // The sender enters the zone or leaves it. Its pairs go on, but their time so far is booked.
  // Returns since when it counts now.
  [[gnu::noinline, gnu::flatten]] Ns crossZone(Ns now, Ended ended) {
    ended(sizeOf(pairs_.fresh()), pairs_.latest(), now, PairSums::kNoMessage);
    pairs_.forEachCohort(ended, [&](std::size_t, Word seats, LastMessage last) {
      ended(std::popcount(seats), last, now, PairSums::kNoMessage);
    });
    return ended.fromNs == kNever ? std::max(now, round_.scenario.warmUpNs()) : kNever;
  }

  void prefetchTick(Seat seat, std::int64_t tick) const {
    prefetch(slice_.during(tick).near(seat) - 1, 1 + lanes());
    prefetch(slice_.planesOf(seat, tick), lanes() * planesFor(1));
  }

  [[nodiscard]] bool isSame(const Word* a, const Word* b) const {
    Word changed = 0;
    for (const std::size_t w : lanesOf(lanes_)) changed |= a[w] ^ b[w];
    return changed == 0;
  }

  [[nodiscard]] int sizeOf(const Word* row) const {
    int size = 0;
    for (const std::size_t w : lanesOf(lanes_)) size += std::popcount(row[w]);
    return size;
  }

  void count(Seat seat, Journal::Entry entry, Streak& streak, Book& book) {
    const std::int64_t tick = slice_.firstTick + entry.tick();
    ++frames_[static_cast<std::size_t>(entry.tick())];
    if (streak.frames == 0 || tick != streak.tick || !isSame(streak.decoded, entry.decoded()))
      endStreak(seat, std::exchange(streak, {tick, 0, entry.decoded()}), book);
    ++streak.frames;
  }

  void endStreak(Seat seat, Streak streak, Book& book) {
    if (streak.frames == 0) return;
    const Word* near = slice_.during(streak.tick).near(seat);
    for (const std::size_t w : lanesOf(lanes_)) row_[w] = near[w] & ~streak.decoded[w];
    countByBin(slice_.planesOf(seat, streak.tick), bins_, row_.data(), lanes(), streak.frames,
               book.lost);
  }

  // Most senders have one frame in each tick, and the slice has the sums for that.
  void countAttempts(Seat seat, Book& book) {
    const auto ticks = static_cast<std::size_t>(slice_.endTick - slice_.firstTick);
    const bool isUsual = ticks > 1 && 2 * std::count(frames_.begin(), frames_.begin() + ticks, 1) >
                                          static_cast<std::ptrdiff_t>(ticks);
    for (std::size_t bin = 0; isUsual && bin < bins_; ++bin)
      book.attempts[bin] += slice_.nearByBin[seat * bins_ + bin];
    for (std::size_t i = 0; i < ticks; ++i) {
      const std::uint64_t more = std::exchange(frames_[i], 0) - (isUsual && i > 0 ? 1 : 0);
      const std::int64_t tick = slice_.firstTick + static_cast<std::int64_t>(i);
      if (more != 0)
        countByBin(slice_.planesOf(seat, tick), bins_, slice_.during(tick).near(seat), lanes(),
                   more, book.attempts);
    }
  }

  [[gnu::noinline, gnu::flatten]] void sample(Seat seat, std::int64_t tick, Ns now, Ended ended,
                                              Tally& sums) {
    const Word* planes = slice_.planesOf(seat, tick);
    Sample sample(round_.scenario.mobility, round_.timing, plan_.vehicle[seat], now);
    countByBin(planes, bins_, pairs_.fresh(), lanes(), 1, sampled_);
    sample.look(pairs_.latest());
    for (std::size_t bin = 0; bin < bins_; ++bin)
      sample.addTo(sums, bin, static_cast<double>(std::exchange(sampled_[bin], 0)));
    const std::size_t depth = planesFor(bins_);
    pairs_.forEachCohort(ended, [&](std::size_t lane, Word seats, LastMessage last) {
      sample.look(last);
      // A bin at a time, which is that of the first seat left.
      while (seats != 0) {
        const int first = std::countr_zero(seats);
        std::size_t bin = 0;
        Word same = seats;
        for (const std::size_t p : OneByOne(depth)) {
          const Word plane = planes[lane * depth + p];
          bin |= ((plane >> first) & 1U) << p;
          same &= plane ^ (((plane >> first) & 1U) - 1);
        }
        sample.addTo(sums, bin, std::popcount(same));
        seats &= ~same;
      }
    });
  }

  const Round& round_;
  const Journal& journal_;
  const Slice& slice_;
  const SeatPlan& plan_;
  const Ledger* last_;
  std::int64_t firstTick_;
  std::size_t bins_;
  bool moves_;
  Ns leadInNs_;
  Pairs pairs_;
  Bulk<std::uint32_t> laneOf_;                                  // by word, in the sender's window
  std::size_t lanes_ = 0;                                       // of the sender
  std::array<std::uint64_t, Usher::kEpochTicks + 1> frames_{};  // its counted ones, by tick
  Scratch row_;
  Scratch nobody_;
  BinCounts sampled_{};
};

}  // namespace cidc::CIDC_ISA
