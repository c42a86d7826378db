// The tuned loop. It goes from arrival to arrival, and does in between whatever has fallen due.
// Within one instant the order is that of the plain loop: tick, cycle, frame ends, sends, arrivals.
#pragma once

#include "estimator/bulk_estimates.h"
#include "loops/road/atlas/neighbours.h"
#include "loops/road/lookahead.h"
#include "loops/road/seat_sums.h"
#include "loops/road/timetable.h"
#include "metrics/bulk_books.h"
#include "radio/bulk_disk.h"
#include "radio/bulk_physical.h"

namespace cidc::CIDC_ISA {

template <typename BulkRadio, typename Senders>
class RoadLoop final : public RoadRound {
 public:
  RoadLoop(const Round& round, const Workshop& workshop)
      : round_(round),
        timing_(round.timing),
        pace_(round.control),
        stations_(round),
        seats_(round.scenario.mobility.size(), kNoSeat),
        air_(seating_),
        timetable_(round, air_),
        radio_(round, seating_, air_),
        counters_(seating_),
        estimates_(round,
                   [&](std::size_t group) { return Estimates(round, group, seating_, seats_); }),
        books_(round, workshop, stations_, seating_),
        hasNewcomers_(std::ranges::any_of(
            round.groups, [](const Group& group) { return !group.spec.replacedShare.empty(); })) {
    if constexpr (kVaries) {
      if (stations_.measures()) meter_.emplace();
    }
  }

  void play(std::shared_ptr<const Slice> slice) override {
    if (slice->plan.get() == seating_.plan) {
      seating_.enter(std::move(slice));
    } else {
      reseat(std::move(slice));
    }
    books_.openJournal();
    const Ns tickNs = round_.scenario.mobility.moves() ? timing_.tickNs : timing_.runNs;
    while (nowNs_ < std::min(seating_.slice->endTick * tickNs, timing_.runNs)) step(tickNs);
    if (seating_.slice->isLast) endRun();
    books_.closeJournal();
    pace_.report();
  }

  Tallies finish() override { return books_.finish(); }

 private:
  static constexpr bool kVaries = Senders::kVaries;
  using Turn = PeriodicStations::Turn;

  // Up to the next tick, cycle or measurement.
  void step(Ns tickNs) {
    const Ns now = nowNs_;
    const Ns tickEndNs = std::min((now / tickNs + 1) * tickNs, timing_.runNs);
    const std::int64_t cycle = now / timing_.cycleNs;
    const Ns measureNs =
        meter_ ? (now / Congestion::kMeasureNs + 1) * Congestion::kMeasureNs : kNever;
    nowNs_ = std::min({tickEndNs, (cycle + 1) * timing_.cycleNs, measureNs});
    if (now % tickNs == 0) beginTick(now / tickNs, now, tickEndNs);
    if (now % timing_.cycleNs == 0) {
      books_.beginCycle(cycle);
      beginCycle(cycle, now);
      pace_.cycleDone();
    }
    books_.sampleBefore(nowNs_);
    if (meter_ && now > 0 && now % Congestion::kMeasureNs == 0) measure(now);
    arriveAll(now, nowNs_);
    drainTo(miniSlotOf(nowNs_ - 1));
  }

  void endRun() {
    books_.endRun(timing_.runNs);
    const auto hasBacklog = [&](Seat seat) {
      return counters_.waiting().has(seat) && isBacklog(counters_.packetOf(seat), timing_);
    };
    if (std::ranges::any_of(seating_.byShelf, hasBacklog)) {
      beginCycle(timing_.cycles, timing_.runNs);
    } else {
      stations_.beginSilentCycle();
    }
    arriveAll(timing_.runNs, timing_.runNs + timing_.cycleNs);
    drainTo(kNever - 1);
  }

  [[gnu::noinline]] void beginTick(std::int64_t tick, Ns now, Ns endNs) {
    const Snapshot& places = seating_.slice->during(tick);
    for (const Vehicle vehicle : places.leaving) {
      if (counters_.waiting().has(seats_[vehicle])) expire(seats_[vehicle], now);
      estimates_.each([&](Estimates& estimates) { estimates.leave(vehicle, now); });
    }
    for (const Vehicle vehicle : places.leaving) {
      if (round_.events != nullptr) round_.events->left(vehicle, now);
    }
    stations_.update(places.entering, places.leaving, now);
    for (const Vehicle vehicle : places.entering) schedule(vehicle);
    seating_.turnTo(tick);
    books_.beginTick(now, endNs);
    estimates_.each([&](Estimates& estimates) {
      if (tick != 0 || !estimates.startsWarm()) return;
      for (const Seat seat : seating_.byShelf) {
        if (places.present.has(seat))
          estimates.warmUp(seat, places.near(seat), stations_.beforeStart(seating_.vehicle[seat]));
        pace_.step();
      }
    });
  }

  void beginCycle(std::int64_t cycle, Ns now) {
    const std::span<const Change> changes = stations_.beginCycle(cycle);
    estimates_.each([&](Estimates& estimates) { estimates.beginCycle(now, changes); });
    for (const Change change : changes) schedule(change.vehicle);
  }

  [[gnu::noinline]] void readMeter() {
    if constexpr (kVaries) {
      if (meter_)
        meter_->read(seating_, [&](Vehicle vehicle, Ns ns) { stations_.sensedBusy(vehicle, ns); });
    }
  }

  void measure([[maybe_unused]] Ns now) {
    if constexpr (kVaries) {
      readMeter();
      for (const Vehicle vehicle : stations_.measure(now)) {
        estimates_.each([&](Estimates& estimates) {
          estimates.retimed(vehicle, now, stations_.wakeNs(vehicle));
        });
        schedule(vehicle);
      }
    }
  }

  void schedule([[maybe_unused]] Vehicle vehicle) {
    if constexpr (kVaries) agenda_.add({stations_.wakeNs(vehicle), vehicle});
  }

  [[gnu::noinline]] void reseat(std::shared_ptr<const Slice> slice) {
    readMeter();
    const Seating old = std::exchange(seating_, {});
    seating_.enter(std::move(slice));
    for (Seat seat = 0; seat < old.size; ++seat) seats_[old.vehicle[seat]] = kNoSeat;
    std::vector<Ns> offsetsNs(seating_.size);
    for (Seat seat = 0; seat < seating_.size; ++seat) {
      seats_[seating_.vehicle[seat]] = seat;
      offsetsNs[seat] = stations_.offsetNs(seating_.vehicle[seat]);
    }
    seating_.shelve(offsetsNs, timing_.cycleNs);
    if (seating_.isHuge && !round_.scenario.mobility.moves()) seating_.shelveRows();
    Reseating move(old, seating_);

    for (SeatSet* set : {&sending_, &unannouncedWaiting_, &unannouncedSending_}) {
      *set = move.moved(*set);
    }
    if (meter_) meter_->reseat(seating_);
    air_.reseat(move);
    radio_.reseat();
    counters_.reseat(move, miniSlotOf(nowNs_));
    estimates_.each([&](Estimates& estimates) { estimates.reseat(move); });
    books_.reseat(move);
    if constexpr (kVaries) {
      listening_ = SeatSet(seating_.words);
      for (Seat seat = 0; seat < seating_.size; ++seat) {
        if (stations_.listens(stations_.groupOf(seating_.vehicle[seat]))) listening_.add(seat);
      }
    }
    outcome_.resize(spanOf(seating_));
  }

  CIDC_HOT_LOOP void arriveAll(Ns fromNs, Ns toNs) {
    if constexpr (kVaries) {
      agenda_.open(toNs);
      while (const auto entry = agenda_.takeBefore(toNs)) {
        if (stations_.wakeNs(entry->vehicle) == entry->timeNs) act(entry->vehicle, entry->timeNs);
      }
    } else {
      const std::span<const Turn> turns = stations_.turns(fromNs, toNs);
      for (std::size_t i = 0; i < turns.size(); ++i) {
        lookahead_.arrivals(turns.subspan(i));
        take(turns[i]);
      }
    }
  }

  void take(Turn turn) {
    const Packet packet = stations_.generate(turn);
    const Ns now = packet.generatedNs;
    advanceTo(miniSlotOf(now));
    const Seat seat = seats_[turn.vehicle];
    if (counters_.waiting().has(seat)) [[unlikely]]
      expire(seat, now);
    if (turn.kind != Turn::Usual) [[unlikely]] {
      if (turn.kind == Turn::Deadline) return;
      books_.of(turn.vehicle).moved(turn.vehicle, now, seating_.spot(seat).isInZone);
    }
    arrive(packet, seat);
    estimates_[0].generated(turn.vehicle, seat, now);
  }

  void act(Vehicle vehicle, Ns now) {
    advanceTo(miniSlotOf(now));
    const Seat seat = seats_[vehicle];
    const Stations::Act done = stations_.act(vehicle, seating_.now->place(seat), now);
    if (done.expires && counters_.waiting().has(seat)) expire(seat, now);
    if (done.hasMoved) books_.of(vehicle).moved(vehicle, now, seating_.spot(seat).isInZone);
    if (done.packet) arrive(*done.packet, seat);
    estimates_.each([&](Estimates& estimates) {
      estimates.acted(vehicle, seat, now, done.packet.has_value(), stations_.wakeNs(vehicle));
    });
    schedule(vehicle);
  }

  void arrive(Packet packet, Seat seat) {
    const Spot spot = seating_.spot(seat);
    packet.counted &= spot.isInZone;
    packet.stretch = spot.stretch;

    Contention truth;
    truth.all = 1 + countNear(counters_.waiting(), sending_, seat);
    truth.announced = truth.all;
    if (hasNewcomers_) {
      truth.announced -= countNear(unannouncedWaiting_, unannouncedSending_, seat);
      if (packet.unannounced) unannouncedWaiting_.add(seat);
    }
    const std::size_t group = stations_.groupOf(packet.vehicle);
    const std::uint32_t estimate = estimates_[group].estimate(packet, seat, truth);
    const ChannelView view = timetable_.view(seat, group, packet.generatedNs);
    const std::uint32_t counter = stations_.backOff(packet, estimate, view.findsBusy);
    counters_.start(packet, seat, miniSlotOf(packet.generatedNs), view.busyUntil, counter);
    books_.of(packet.vehicle).generated(packet, truth, estimate, counter);
    pace_.step();
  }

  // The messages within range of a seat that has none waiting.
  [[nodiscard]] std::uint32_t countNear(const SeatSet& waiting, const SeatSet& sending,
                                        Seat seat) const {
    const Word* near = seating_.near(seat);
    const std::uint32_t* window = seating_.window(seat);
    int count = sending.has(seat) ? 1 : 0;
    for (const std::size_t w : lanesOf(SeatPlan::lengthOf(window)))
      count += std::popcount(near[w] & waiting.word(window[w])) +
               std::popcount(near[w] & sending.word(window[w]));
    return static_cast<std::uint32_t>(count);
  }

  [[gnu::noinline]] void expire(Seat seat, Ns now) {
    const Packet& packet = counters_.packetOf(seat);
    counters_.cancel(seat);
    unannouncedWaiting_.remove(seat);
    books_.of(packet.vehicle).expired(packet, now);
    for (const std::size_t w : lanesOf(seating_.span)) {
      outcome_.lost[Expired][w] = outcome_.inRange[w] = seating_.near(seat)[w];
      outcome_.decoded[w] = 0;
    }
    outcome_.causes = 1U << Expired;
    books_.score({packet, seat, nullptr, seating_.tick, now}, outcome_);
  }

  // Does all that happens at mini-slot boundaries up to `limit`. Only arrivals depend on frames
  // having ended, so the ends wait until last, unless events must come in order of time.
  void advanceTo(MiniSlot limit) {
    while (counters_.earliest() <= limit) {
      const MiniSlot now = counters_.earliest();
      if (round_.events != nullptr) [[unlikely]]
        endFramesEarly(now);
      for (std::span<const Seat> due = counters_.popEarliest(); !due.empty();
           due = due.subspan(1)) {
        if (seating_.isHuge) lookahead_.sends(due);
        send(due.front(), now);
      }
    }
    endFramesUpTo(limit);
  }

  // Copies for the rare callers, which keeps the main path small.
  [[gnu::noinline]] void drainTo(MiniSlot limit) { advanceTo(limit); }
  [[gnu::noinline]] void endFramesEarly(MiniSlot limit) { endFramesUpTo(limit); }

  void send(Seat seat, MiniSlot now) {
    if (sending_.has(seat)) [[unlikely]]
      endFramesEarly(now);
    const Packet& packet = counters_.packetOf(seat);
    Frame& frame = air_.add(packet, stations_.shapeOf(packet.vehicle), now, seat);
    const Airtime& airtime = timetable_.airtime(frame, frame.shape.group);
    if constexpr (kVaries) frame.logged = stations_.send(packet.vehicle, now, airtime);
    timetable_.begin(frame);
    sending_.add(seat);
    if (packet.unannounced) {
      unannouncedWaiting_.remove(seat);
      unannouncedSending_.add(seat);
    }
    radio_.sense(frame);
    counters_.freeze(frame, [&](Seat other) {
      return timetable_.busy(frame, stations_.groupOf(seating_.vehicle[other]));
    });
    if (kVaries && meter_) meter(frame);
    books_.launch(frame, airtime, air_);
    radio_.launched(frame);
  }

  [[gnu::noinline, gnu::flatten]] void meter(const Frame& frame) {
    air_.forEachBusy(frame, [&](std::size_t word, Word seats, Ns fromNs) {
      meter_->add(word, seats, std::max<Ns>(0, frame.endNs() - fromNs));
    });
  }

  void endFramesUpTo(MiniSlot limit) {
    timetable_.endUpTo(limit, [&](const Frame& frame) {
      lookahead_.ends();
      end(frame);
    });
  }

  void end(const Frame& frame) {
    const Airtime& airtime = timetable_.airtime(frame, frame.shape.group);
    const Ns now = (frame.start + airtime.hold) * kMiniSlotNs;
    sending_.remove(frame.seat);
    if (frame.packet.unannounced) unannouncedSending_.remove(frame.seat);
    radio_.decode(frame, outcome_);
    estimates_.each([&](Estimates& estimates) {
      estimates.hear(frame.packet, frame.seat, frame.window, outcome_.decoded.data(), now);
    });
    books_.deliver(frame, outcome_, now, airtime.lagNs);
    if constexpr (kVaries) {
      if (stations_.listens(0) || stations_.listens(1)) notify(frame);
    }
    pace_.step();
  }

  // Tells the protocols of those who decoded the frame, or sensed it while they did not send.
  [[gnu::noinline, gnu::flatten]] void notify(const Frame& frame) {
    stations_.notify(frame.logged, [&](auto tell) {
      for (const std::size_t w : lanesOf(seating_.span)) {
        const std::size_t word = frame.window[w];
        const Word deaf = (frame.hasCauses ? frame.causes[w].sending : 0) |
                          (word == frame.seat / 64 ? bitOf(frame.seat) : 0);
        const Word decoded = outcome_.decoded[w];
        const Word noticed = (decoded | (frame.marks[w].sensed & ~deaf)) & listening_.word(word) &
                             seating_.now->present.word(word);
        const Vehicle* vehicles = seating_.vehicle + 64 * word;
        const float* powersMw = outcome_.powersMw != nullptr ? outcome_.powersMw + 64 * w : nullptr;
        forEachSeat(noticed, 0, [&](Seat lane) {
          tell(vehicles[lane], ((decoded >> lane) & 1U) != 0,
               powersMw != nullptr ? powersMw + lane : nullptr);
        });
      }
    });
  }

  const Round& round_;
  Timing timing_;
  Pace pace_;
  Senders stations_;
  Agenda agenda_;
  Seating seating_;
  std::vector<Seat> seats_;  // by vehicle
  Ns nowNs_ = 0;             // how far it has played
  Air air_;
  Timetable<kVaries> timetable_;
  BulkRadio radio_;
  Counters counters_;
  PerGroup<Estimates, kVaries> estimates_;
  Lookahead lookahead_{seating_, seats_, air_, counters_, estimates_[0]};
  Books<Senders> books_;
  Outcome outcome_;
  bool hasNewcomers_;
  SeatSet listening_;
  SeatSet sending_;
  SeatSet unannouncedWaiting_;
  SeatSet unannouncedSending_;
  std::optional<SeatSums> meter_;  // the busy time, for congestion control
};

template <typename BulkRadio>
std::unique_ptr<RoadRound> startWith(const Round& round, const Workshop& workshop) {
  if (round.isUniform)
    return std::make_unique<RoadLoop<BulkRadio, PeriodicStations>>(round, workshop);
  return std::make_unique<RoadLoop<BulkRadio, Stations>>(round, workshop);
}

inline std::unique_ptr<RoadRound> start(const Round& round, const Workshop& workshop) {
#if CIDC_SPAN == 0
  if (round.scenario.physical) return startWith<BulkPhysical>(round, workshop);
#endif
  return startWith<BulkDisk>(round, workshop);
}

// NOLINTNEXTLINE(misc-definitions-in-headers): one file includes this for each instruction set
RoadBuild build() { return {std::max<std::size_t>(kSpan, 1), locate, start}; }

}  // namespace cidc::CIDC_ISA
