// The tuned loop. It goes from arrival to arrival, and does in between whatever has fallen due.
// Within one instant the order is that of the plain loop: tick, cycle, frame ends, sends, arrivals.
#pragma once

#include "estimator/bulk_estimates.h"
#include "loops/road/frame_ends.h"
#include "loops/road/node_sums.h"
#include "loops/road/prefetcher.h"
#include "metrics/road/collector.h"
#include "radio/road/bulk_radio.h"

namespace cidc::CIDC_ISA {

template <ChannelAccess Method, BulkRadio Form, typename Senders>
class RoadLoop final : public RoadRound {
 public:
  RoadLoop(const Round& round, const SharedContext& context)
      : round_(round),
        timing_(round.timing),
        progress_(round.control),
        stations_(round),
        nodes_(round.scenario.mobility.size(), kNoNode),
        medium_(layout_),
        access_(round, stations_.groups()),
        ends_(round, access_, medium_),
        radio_({round, layout_, nodes_, medium_, access_}),
        scheduler_(layout_),
        estimates_(
            round,
            [&](std::size_t group) { return Estimates(round, group, layout_, nodes_, kVaries); }),
        collector_(round, context, stations_, layout_),
        hasNewcomers_(std::ranges::any_of(
            round.groups, [](const Group& group) { return !group.spec.replacedShare.empty(); })) {
    if constexpr (kVaries) {
      if (stations_.measures()) meter_.emplace();
    }
  }

  void play(std::shared_ptr<const TickBlock> block) override {
    if (block->partition.get() == layout_.partition) {
      layout_.enter(std::move(block));
    } else {
      renumber(std::move(block));
    }
    collector_.openLog();
    const Ns tickNs = round_.scenario.mobility.moves() ? timing_.tickNs : timing_.runNs;
    while (nowNs_ < std::min(layout_.block->endTick * tickNs, timing_.runNs)) step(tickNs);
    if (layout_.block->isLast) endRun();
    collector_.closeLog();
    progress_.report();
  }

  Tallies finish() override { return collector_.finish(); }

 private:
  static constexpr bool kVaries = Senders::kVaries;
  static constexpr bool kReserves = ReservingAccess<Method>;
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
      collector_.beginCycle(cycle);
      beginCycle(cycle, now);
      progress_.cycleDone();
    }
    collector_.sampleBefore(nowNs_);
    if (meter_ && now > 0 && now % Congestion::kMeasureNs == 0) measure(now);
    arriveAll(now, nowNs_);
    drainTo(nowNs_ - 1);
  }

  void endRun() {
    collector_.endRun(timing_.runNs);
    const auto hasBacklog = [&](Node node) {
      return scheduler_.waiting().has(node) && isBacklog(scheduler_.packetOf(node), timing_);
    };
    if (std::ranges::any_of(layout_.inStorageOrder, hasBacklog)) {
      beginCycle(timing_.cycles, timing_.runNs);
    } else {
      stations_.beginSilentCycle();
    }
    arriveAll(timing_.runNs, timing_.runNs + timing_.cycleNs);
    drainTo(kNever - 1);
  }

  [[gnu::noinline]] void beginTick(std::int64_t tick, Ns now, Ns endNs) {
    const Snapshot& places = layout_.block->during(tick);
    for (const Vehicle vehicle : places.leaving) {
      if (scheduler_.waiting().has(nodes_[vehicle])) expire(nodes_[vehicle], now);
      estimates_.each([&](Estimates& estimates) { estimates.leave(vehicle, now); });
    }
    for (const Vehicle vehicle : places.leaving) {
      if (round_.events != nullptr) round_.events->left(vehicle, now);
    }
    stations_.update(places.entering, places.leaving, now);
    for (const Vehicle vehicle : places.entering) schedule(vehicle);
    layout_.turnTo(tick);
    collector_.beginTick(now, endNs);
    estimates_.each([&](Estimates& estimates) {
      if (tick != 0 || !estimates.startsWarm()) return;
      for (const Node node : layout_.inStorageOrder) {
        if (places.present.has(node))
          estimates.warmUp(node, places.near(node), stations_.beforeStart(layout_.vehicle[node]));
        progress_.step();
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
        meter_->read(layout_, [&](Vehicle vehicle, Ns ns) { stations_.sensedBusy(vehicle, ns); });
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
    if constexpr (kVaries) arrivals_.add({stations_.wakeNs(vehicle), vehicle});
  }

  [[gnu::noinline]] void renumber(std::shared_ptr<const TickBlock> block) {
    readMeter();
    const NodeLayout old = std::exchange(layout_, {});
    layout_.enter(std::move(block));
    for (Node node = 0; node < old.size; ++node) nodes_[old.vehicle[node]] = kNoNode;
    std::vector<Ns> offsetsNs(layout_.size);
    for (Node node = 0; node < layout_.size; ++node) {
      nodes_[layout_.vehicle[node]] = node;
      offsetsNs[node] = stations_.offsetNs(layout_.vehicle[node]);
    }
    layout_.orderStorage(offsetsNs, timing_.cycleNs);
    if (layout_.isHuge && !round_.scenario.mobility.moves()) layout_.orderRows();
    Renumbering move(old, layout_);

    for (NodeSet* set : {&sending_, &unannouncedWaiting_, &unannouncedSending_}) {
      *set = move.moved(*set);
    }
    if (meter_) meter_->renumber(layout_);
    medium_.renumber(move);
    radio_.renumber();
    scheduler_.renumber(move, nowNs_);
    estimates_.each([&](Estimates& estimates) { estimates.renumber(move); });
    collector_.renumber(move);
    if constexpr (kVaries) {
      listening_ = NodeSet(layout_.words);
      for (Node node = 0; node < layout_.size; ++node) {
        if (stations_.listens(stations_.groupOf(layout_.vehicle[node]))) listening_.add(node);
      }
    }
    outcome_.resize(spanOf(layout_));
  }

  CIDC_HOT_LOOP void arriveAll(Ns fromNs, Ns toNs) {
    if constexpr (kVaries) {
      arrivals_.open(toNs);
      while (const auto entry = arrivals_.takeBefore(toNs)) {
        // Selections push the stations out of the cache.
        if (const auto* soon = kReserves ? arrivals_.ahead(4) : nullptr)
          stations_.prefetch(soon->vehicle);
        if (stations_.wakeNs(entry->vehicle) == entry->timeNs) act(entry->vehicle, entry->timeNs);
      }
    } else {
      const std::span<const Turn> turns = stations_.turns(fromNs, toNs);
      for (std::size_t i = 0; i < turns.size(); ++i) {
        prefetcher_.arrivals(turns.subspan(i));
        take(turns[i]);
      }
    }
  }

  void take(Turn turn) {
    Packet packet = stations_.generate(turn);
    const Ns now = packet.generatedNs;
    advanceTo(now);
    const Node node = nodes_[turn.vehicle];
    if (scheduler_.waiting().has(node)) [[unlikely]]
      expire(node, now);
    if (turn.kind != Turn::Usual) [[unlikely]] {
      if (turn.kind == Turn::Deadline) return;
      collector_.of(turn.vehicle).moved(turn.vehicle, now, layout_.info(node).isInZone);
    }
    locate(packet, node);
    arrive(packet, node, conditionsOf(packet, node));
    estimates_[0].generated(turn.vehicle, node, now);
  }

  void act(Vehicle vehicle, Ns now) {
    advanceTo(now);
    const Node node = nodes_[vehicle];
    Stations::Act done = stations_.act(vehicle, layout_.now->place(node), now);
    Conditions<Method> found{};
    if (done.packet) {
      locate(*done.packet, node);
      found = conditionsOf(*done.packet, node);
      stations_.decide(done, found.estimate, found.carrier.isBusy);
    }
    if (done.expires && scheduler_.waiting().has(node)) expire(node, now);
    if (done.hasMoved) collector_.of(vehicle).moved(vehicle, now, layout_.info(node).isInZone);
    if (done.packet) arrive(*done.packet, node, found);
    estimates_.each([&](Estimates& estimates) {
      estimates.acted(vehicle, node, now, done.packet.has_value(), stations_.wakeNs(vehicle));
    });
    schedule(vehicle);
  }

  void locate(Packet& packet, Node node) const {
    const NodeInfo info = layout_.info(node);
    packet.counted &= info.isInZone;
    packet.stretch = info.stretch;
  }

  Conditions<Method> conditionsOf(const Packet& packet, Node node) {
    if (kReserves) return {};
    Contention truth;
    truth.all = 1 + countNear(scheduler_.waiting(), sending_, node);
    truth.announced = truth.all;
    if (hasNewcomers_) truth.announced -= countNear(unannouncedWaiting_, unannouncedSending_, node);
    const std::size_t group = stations_.groupOf(packet.vehicle);
    const std::uint32_t estimate = estimates_[group].estimate(packet, node, truth);
    radio_.update(packet.vehicle, packet.generatedNs);
    return {truth, estimate, listen({packet.vehicle, group}, node, packet.generatedNs)};
  }

  typename Method::Carrier listen(Contender who, Node node, Ns now) {
    return access_.listen(who, now, [&](Ns sinceNs, auto visit) {
      medium_.forEachMark(node / 64, sinceNs, [&](const Mark& mark, Ns endNs) {
        return (radio_.sensing(mark) & bitOf(node)) == 0 || visit(endNs, medium_.frameOf(mark));
      });
    });
  }

  void arrive(const Packet& packet, Node node, Conditions<Method> found) {
    const Ns now = packet.generatedNs;
    if (hasNewcomers_ && packet.unannounced) unannouncedWaiting_.add(node);
    Contender who{packet.vehicle, stations_.groupOf(packet.vehicle)};
    if constexpr (kVaries) {
      who.access = stations_.shapeOf(packet.vehicle).access;
      if (who.access != AccessChoice::Default) found.carrier = listen(who, node, now);
    }
    if constexpr (kReserves) who.bytes = stations_.shapeOf(packet.vehicle).bytes;
    std::uint32_t counter = stations_.backOff(packet, found.estimate, found.carrier.isBusy);
    scheduler_.add(packet, node, access_.request(who, now, found.carrier, counter));
    collector_.of(packet.vehicle).generated(packet, found.truth, found.estimate, counter);
    progress_.step();
  }

  // The messages within range of a node, without its own waiting one.
  [[nodiscard]] std::uint32_t countNear(const NodeSet& waiting, const NodeSet& sending,
                                        Node node) const {
    const Word* near = layout_.near(node);
    const std::uint32_t* window = layout_.window(node);
    int count = sending.has(node) ? 1 : 0;
    for (const std::size_t w : columnsOf(Partition::lengthOf(window)))
      count += std::popcount(near[w] & waiting.word(window[w])) +
               std::popcount(near[w] & sending.word(window[w]));
    return static_cast<std::uint32_t>(count);
  }

  [[gnu::noinline]] void expire(Node node, Ns now) {
    const Packet& packet = scheduler_.packetOf(node);
    scheduler_.remove(node);
    access_.cancel(contender(node));
    unannouncedWaiting_.remove(node);
    if constexpr (kReserves) {
      if (access_.hasSent(packet.vehicle)) return collector_.cancelRepeat(packet.vehicle, now);
    }
    collector_.of(packet.vehicle).expired(packet, now);
    for (const std::size_t w : columnsOf(layout_.span)) {
      outcome_.lost[Expired][w] = outcome_.inRange[w] = layout_.near(node)[w];
      outcome_.decoded[w] = 0;
    }
    outcome_.causes = 1U << Expired;
    collector_.count({packet, node, nullptr, layout_.tick, now}, outcome_);
  }

  [[nodiscard]] Contender contender(Node node) const {
    return {layout_.vehicle[node], stations_.groupOf(layout_.vehicle[node])};
  }

  // Starts and ends all frames up to this time. Only arrivals depend on frames having ended, so the
  // ends wait until last, unless events must come in order of time.
  void advanceTo(Ns limitNs) {
    while (scheduler_.earliest() <= stepOf<Method>(limitNs)) {
      const Step step = scheduler_.earliest();
      const Ns now = step * Method::kStepNs;
      if (round_.events != nullptr) [[unlikely]]
        endFramesEarly(now);
      const auto grant = [&](Node node, typename Method::Backoff& backoff) {
        radio_.update(layout_.vehicle[node], now);
        if constexpr (kReserves) {
          if (access_.reserve(layout_.vehicle[node], backoff, step))
            collector_.of(layout_.vehicle[node]).selected(scheduler_.packetOf(node), now);
        }
        return access_.grant(contender(node), backoff, step);
      };
      for (std::span<const Node> due = scheduler_.popEarliest(grant); !due.empty();
           due = due.subspan(1)) {
        if (layout_.isHuge) prefetcher_.sends(due);
        send(due.front(), step);
      }
      if constexpr (kReserves) {
        radio_.measure(now, [&](std::size_t word, std::span<const Word> busy) {
          collector_.sensedSlot(word, busy, now);
        });
      }
    }
    endFramesUpTo(limitNs);
  }

  // Copies for the rare callers, which keeps the main path small.
  [[gnu::noinline]] void drainTo(Ns limitNs) { advanceTo(limitNs); }
  [[gnu::noinline]] void endFramesEarly(Ns limitNs) { endFramesUpTo(limitNs); }

  void send(Node node, Step step) {
    const Ns now = step * Method::kStepNs;
    if (sending_.has(node)) [[unlikely]]
      endFramesEarly(now);
    const Packet& packet = scheduler_.packetOf(node);
    Frame& frame = medium_.add(packet, stations_.shapeOf(packet.vehicle), now, node);
    if constexpr (kReserves) {
      if (const auto repeat = access_.allocate(packet.vehicle, step, frame.shape))
        scheduler_.add(frame.packet, node, *repeat);
    }
    const FrameTiming timing = ends_.timing(frame);
    if constexpr (kVaries) frame.logged = stations_.send(packet.vehicle, now, timing);
    access_.hold(packet.vehicle, now + timing.holdNs);
    ends_.add(frame);
    sending_.add(node);
    if (packet.unannounced) {
      unannouncedWaiting_.remove(node);
      unannouncedSending_.add(node);
    }
    radio_.begin(frame);
    if constexpr (Method::kSensesFrames) {
      const auto defer = access_.deferral(step, frame.shape.txNs);
      scheduler_.forEachWaiting(
          frame, [&](std::size_t w) { return radio_.sensing(frame.marks[w]); },
          [&](Node other, typename Method::Backoff& backoff) {
            defer(backoff, contender(other).group);
          });
    }
    if (kVaries && meter_) meter(frame);
    if constexpr (kReserves) {
      collector_.sentCopy(frame);
    } else {
      collector_.launch(frame, timing.gapNs, medium_);
    }
    radio_.launched(frame);
  }

  [[gnu::noinline, gnu::flatten]] void meter(const Frame& frame) {
    medium_.forEachBusy(frame, [&](std::size_t word, Word nodes, Ns fromNs) {
      meter_->add(word, nodes, std::max<Ns>(0, frame.endNs() - fromNs));
    });
  }

  void endFramesUpTo(Ns limitNs) {
    ends_.endUpTo(limitNs, [&](const Frame& frame) {
      prefetcher_.ends();
      end(frame);
    });
  }

  void end(const Frame& frame) {
    const FrameTiming timing = ends_.timing(frame);
    const Ns now = frame.startNs + timing.holdNs;
    sending_.remove(frame.node);
    if (frame.packet.unannounced) unannouncedSending_.remove(frame.node);
    radio_.end(frame, now, outcome_);
    estimates_.each([&](Estimates& estimates) {
      estimates.hear(frame.packet, frame.node, frame.window, outcome_.decoded.data(), now);
    });
    if constexpr (kReserves) {
      collector_.deliverCopy(frame, outcome_, now, nodes_);
    } else {
      collector_.deliver(frame, outcome_, now, timing.lagNs);
    }
    if constexpr (kVaries) {
      if (stations_.listens(0) || stations_.listens(1)) notify(frame);
    }
    progress_.step();
  }

  // Tells the protocols of those who noticed the frame.
  [[gnu::noinline, gnu::flatten]] void notify(const Frame& frame) {
    stations_.notify(frame.logged, [&](auto tell) {
      for (const std::size_t w : columnsOf(layout_.span)) {
        const std::size_t word = frame.window[w];
        const Word decoded = outcome_.decoded[w];
        const Word noticed = radio_.noticed(frame, outcome_, w) & listening_.word(word) &
                             layout_.now->present.word(word);
        const Vehicle* vehicles = layout_.vehicle + 64 * word;
        const float* powersMw = outcome_.powersMw != nullptr ? outcome_.powersMw + 64 * w : nullptr;
        forEachNode(noticed, 0, [&](Node column) {
          tell(vehicles[column], ((decoded >> column) & 1U) != 0,
               powersMw != nullptr ? powersMw + column : nullptr);
        });
      }
    });
  }

  const Round& round_;
  Timing timing_;
  Progress progress_;
  Senders stations_;
  ArrivalQueue arrivals_;
  NodeLayout layout_;
  std::vector<Node> nodes_;  // by vehicle
  Ns nowNs_ = 0;             // how far it has played
  Medium medium_;
  Method access_;
  FrameEnds<Method, kVaries && !kReserves> ends_;
  Form radio_;
  Scheduler<Method> scheduler_;
  PerGroup<Estimates, kVaries> estimates_;
  Prefetcher<Method> prefetcher_{layout_, nodes_, medium_, scheduler_, estimates_[0]};
  Collector<Senders> collector_;
  Outcome outcome_;
  bool hasNewcomers_;
  NodeSet listening_;
  NodeSet sending_;
  NodeSet unannouncedWaiting_;
  NodeSet unannouncedSending_;
  std::optional<NodeSums> meter_;  // the busy time, for congestion control
};

}  // namespace cidc::CIDC_ISA
