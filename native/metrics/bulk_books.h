// All that the road loop counts, each thing under its group.
#pragma once

#include "loops/road/per_group.h"
#include "metrics/bulk_audit.h"
#include "metrics/bulk_close_up.h"
#include "metrics/bulk_scorer.h"

namespace cidc::CIDC_ISA {

template <typename Senders>
class Books {
 public:
  Books(const Round& round, const Workshop& workshop, const Senders& stations,
        const Seating& seating)
      : events_(round.events),
        workshop_(workshop),
        stations_(stations),
        seating_(seating),
        leadInNs_(round.scenario.leadInNs()),
        sampleTimes_(round.scenario, round.timing, round.number),
        books_(round, [&](std::size_t group) { return Book(round, group, seating); }),
        audit_(round, stations.groups(), workshop) {
    if (round.closeUp != nullptr) closeUp_.emplace(*round.closeUp, seating);
  }

  Recorder& of(Vehicle vehicle) { return books_[stations_.groupOf(vehicle)].recorder; }

  void reseat(const Reseating& move) {
    if (closeUp_) closeUp_->flush(move.from);
    if constexpr (Senders::kVaries) {
      books_.each([&](Book& book) { book.members = SeatSet(seating_.words); });
      for (Seat seat = 0; seat < seating_.size; ++seat)
        books_[stations_.groupOf(seating_.vehicle[seat])].members.add(seat);
    }
  }

  // A journal is open while a slice is played.
  void openJournal() {
    journal_ = workshop_.journals.take();
    journal_->open(seating_.slice);
  }

  void closeJournal() {
    journal_->close();
    finishAudit();
    if (workshop_.hasSpareThreads) {
      auditing_.emplace(workshop_.crew, 1,
                        [this, journal = journal_](std::size_t) { audit_.take(*journal); });
    } else {
      audit_.take(*journal_);
    }
    journal_.reset();
  }

  void beginTick(Ns now, Ns endNs) {
    const Snapshot& places = *seating_.now;
    journal_->moments.push_back(
        {Journal::Moment::Tick, now, books_[0].recorder.countedNs(now, endNs)});
    books_.each([&](Book& book) {
      std::uint64_t inZone = 0;
      for (std::size_t word = 0; word < seating_.words; ++word)
        inZone += static_cast<unsigned>(std::popcount(book.observers(places, word)));
      book.recorder.observed(inZone, 0, now, endNs);
    });
    for (Seat seat = 0; events_ != nullptr && seat < seating_.size; ++seat) {
      const Vehicle vehicle = seating_.vehicle[seat];
      if (places.present.has(seat))
        of(vehicle).located(vehicle, stations_.groupOf(vehicle), seating_.tick);
    }
  }

  void beginCycle(std::int64_t cycle) {
    books_.each([&](Book& book) { book.recorder.beginCycle(cycle); });
    if (journal_->size() > journalEntries(seating_.size, seating_.plan->longest) ||
        journal_->moments.size() > kMostMoments) {
      closeJournal();
      openJournal();
    }
  }

  // No tick or cycle may begin before that time.
  void sampleBefore(Ns endNs) {
    sampleTimes_.takeBefore(endNs, [&](Ns now) {
      journal_->moments.push_back({Journal::Moment::Sample, now, 0});
    });
  }

  void endRun(Ns now) { journal_->moments.push_back({Journal::Moment::RunEnd, now, 0}); }

  // Launches the frame, since that finds how long it keeps whom busy.
  void launch(const Frame& frame, const Airtime& airtime, Air& air) {
    Recorder& first = books_[0].recorder;
    of(frame.packet.vehicle).sent(frame.packet, frame.shape, airtime, frame.start);
    if (frame.packet.counted) first.slotBusy(frame.start);
    if (closeUp_) [[unlikely]]
      closeUp_->sent(frame, air, first);
    const Snapshot& places = *seating_.now;
    const Ns wholeNs = first.countedNs(frame.startNs(), frame.endNs());
    const Ns toNs = first.countedUntilNs(frame.endNs());
    std::array<Ns, FleetSpec::kMostGroups> wholly{};
    std::array<Ns, FleetSpec::kMostGroups> partlyNs{};
    const auto add = [&](auto& sums, std::size_t word, Word seats, Ns each) {
      Ns* sum = sums.data();
      books_.each([&](Book& book) {
        *sum++ += each * std::popcount(seats & book.observers(places, word));
      });
    };
    air.launch(
        frame, [&](std::size_t word, Word seats) { add(wholly, word, seats, 1); },
        [&](std::size_t word, Word seats, Ns fromNs) {
          add(partlyNs, word, seats, std::min(std::max<Ns>(toNs - fromNs, 0), wholeNs));
        });
    std::size_t group = 0;
    books_.each([&](Book& book) {
      book.recorder.busy(wholly[group] * wholeNs + partlyNs[group]);
      ++group;
    });
  }

  void score(const Scorer::Ending& end, const Outcome& outcome) {
    books_[stations_.groupOf(end.packet.vehicle)].scorer.score(end, outcome);
    if (closeUp_ && end.packet.counted) [[unlikely]]
      closeUp_->reached(seating_.window(end.seat), outcome);
  }

  void deliver(const Frame& frame, const Outcome& outcome, Ns now, Ns lagNs) {
    score({frame.packet, frame.seat, &frame, frame.tick, now}, outcome);
    if (frame.packet.generatedNs < leadInNs_) return;
    Word* row = journal_->add(frame.packet, frame.seat, frame.tick, now, lagNs);
    for (const std::size_t w : lanesOf(seating_.span))
      row[w] = outcome.decoded[w] & outcome.inRange[w];
  }

  Tallies finish() {
    finishAudit();
    if (closeUp_) closeUp_->flush(seating_);
    Tallies tallies;
    books_.each([&](Book& book) {
      book.scorer.finish();
      tallies.push_back(book.recorder.finish());
    });
    audit_.addTo(tallies);
    return tallies;
  }

 private:
  static constexpr std::size_t kMostMoments = 1000;

  struct Book {
    Book(const Round& round, std::size_t group, const Seating& seating)
        : recorder(round, group), scorer(round, seating, recorder) {}

    [[nodiscard]] Word observers(const Snapshot& places, std::size_t word) const {
      return places.inZone.word(word) & (Senders::kVaries ? members.word(word) : ~Word{0});
    }

    Recorder recorder;
    Scorer scorer;
    SeatSet members;
  };

  void finishAudit() {
    if (auditing_) auditing_->finish();
    auditing_.reset();
  }

  EventLog* events_;
  const Workshop& workshop_;
  const Senders& stations_;
  const Seating& seating_;
  Ns leadInNs_;
  SampleTimes sampleTimes_;
  PerGroup<Book, Senders::kVaries> books_;
  std::optional<BulkCloseUp> closeUp_;
  std::shared_ptr<Journal> journal_;
  Audit audit_;
  std::optional<Crew::Work> auditing_;  // last, so that it ends first
};

}  // namespace cidc::CIDC_ISA
