// All that the road loop counts, each thing under its group.
#pragma once

#include "loops/road/per_group.h"
#include "metrics/road/link_statistics.h"
#include "metrics/road/outcome_counter.h"
#include "metrics/road/receiver_counter.h"

namespace cidc::CIDC_ISA {

template <typename Senders>
class Collector {
 public:
  Collector(const Round& round, const SharedContext& context, const Senders& stations,
            const NodeLayout& layout)
      : events_(round.events),
        sidelink_(round.scenario.radio.sidelink ? &*round.scenario.radio.sidelink : nullptr),
        context_(context),
        stations_(stations),
        layout_(layout),
        leadInNs_(round.scenario.leadInNs()),
        sampleTimes_(round.scenario, round.timing, round.number),
        groups_(round, [&](std::size_t group) { return GroupSums(round, group, layout); }),
        links_(round, stations.groups(), context) {
    if (round.perVehicle != nullptr) perVehicle_.emplace(*round.perVehicle, layout);
  }

  Recorder& of(Vehicle vehicle) { return groups_[stations_.groupOf(vehicle)].recorder; }

  void renumber(const Renumbering& move) {
    if (perVehicle_) perVehicle_->flush(move.from);
    if constexpr (Senders::kVaries) {
      groups_.each([&](GroupSums& own) { own.members = NodeSet(layout_.words); });
      for (Node node = 0; node < layout_.size; ++node)
        groups_[stations_.groupOf(layout_.vehicle[node])].members.add(node);
    }
  }

  // A log is open while a block is played.
  void openLog() {
    log_ = context_.logs.take();
    log_->open(layout_.block);
  }

  void closeLog() {
    log_->close();
    finishCounting();
    if (context_.hasSpareThreads) {
      counting_.emplace(context_.pool, 1, [this, log = log_](std::size_t) { links_.take(*log); });
    } else {
      links_.take(*log_);
    }
    log_.reset();
  }

  void beginTick(Ns now, Ns endNs) {
    const Snapshot& places = *layout_.now;
    log_->markers.push_back(
        {ReceptionLog::Marker::Tick, now, groups_[0].recorder.countedNs(now, endNs)});
    groups_.each([&](GroupSums& own) {
      std::uint64_t inZone = 0;
      for (std::size_t word = 0; word < layout_.words; ++word)
        inZone += static_cast<unsigned>(std::popcount(own.observers(places, word)));
      own.recorder.observed(inZone, 0, now, endNs);
    });
    for (Node node = 0; events_ != nullptr && node < layout_.size; ++node) {
      const Vehicle vehicle = layout_.vehicle[node];
      if (places.present.has(node))
        of(vehicle).located(vehicle, stations_.groupOf(vehicle), layout_.tick);
    }
  }

  void beginCycle(std::int64_t cycle) {
    groups_.each([&](GroupSums& own) { own.recorder.beginCycle(cycle); });
    if (log_->size() > logEntries(layout_.size, layout_.partition->longest) ||
        log_->markers.size() > kMostMarkers) {
      closeLog();
      openLog();
    }
  }

  // No tick or cycle may begin before that time.
  void sampleBefore(Ns endNs) {
    sampleTimes_.takeBefore(endNs, [&](Ns now) {
      log_->markers.push_back({ReceptionLog::Marker::Sample, now, 0});
    });
  }

  void endRun(Ns now) { log_->markers.push_back({ReceptionLog::Marker::RunEnd, now, 0}); }

  // Launches the frame, since that finds how long it keeps whom busy.
  void launch(const Frame& frame, Ns gapNs, Medium& medium) {
    Recorder& first = groups_[0].recorder;
    of(frame.packet.vehicle).sent(frame.packet, frame.shape, frame.startNs, gapNs);
    if (frame.packet.counted) first.slotBusy(frame.startNs);
    if (perVehicle_) [[unlikely]]
      perVehicle_->sent(frame, medium, first);
    const Snapshot& places = *layout_.now;
    const Ns wholeNs = first.countedNs(frame.startNs, frame.endNs());
    const Ns toNs = first.countedUntilNs(frame.endNs());
    std::array<Ns, FleetSpec::kMostGroups> wholly{};
    std::array<Ns, FleetSpec::kMostGroups> partlyNs{};
    const auto add = [&](auto& sums, std::size_t word, Word nodes, Ns each) {
      Ns* sum = sums.data();
      groups_.each([&](GroupSums& own) {
        *sum++ += each * std::popcount(nodes & own.observers(places, word));
      });
    };
    medium.launch(
        frame, [&](std::size_t word, Word nodes) { add(wholly, word, nodes, 1); },
        [&](std::size_t word, Word nodes, Ns fromNs) {
          add(partlyNs, word, nodes, std::min(std::max<Ns>(toNs - fromNs, 0), wholeNs));
        });
    std::size_t group = 0;
    groups_.each([&](GroupSums& own) {
      own.recorder.busy(wholly[group] * wholeNs + partlyNs[group]);
      ++group;
    });
  }

  void count(const OutcomeCounter::Ending& end, const Outcome& outcome) {
    groups_[stations_.groupOf(end.packet.vehicle)].outcomes.count(end, outcome);
    if (perVehicle_ && end.packet.counted) [[unlikely]]
      perVehicle_->reached(layout_.window(end.node), outcome);
  }

  void deliver(const Frame& frame, const Outcome& outcome, Ns now, Ns lagNs) {
    count({frame.packet, frame.node, &frame, frame.tick, now}, outcome);
    logReceptions(frame.packet, frame, outcome.decoded, outcome, now, lagNs);
  }

  // With a ReservingAccess, the next four take the place of launch() and deliver().
  void sentCopy(const Frame& frame) {
    Recorder& recorder = of(frame.packet.vehicle);
    if (frame.shape.allocation.isRepeat())
      return recorder.sentAgain(frame.packet, frame.shape, frame.startNs);
    recorder.sent(frame.packet, frame.shape, frame.startNs, 0);
    if (frame.packet.counted) recorder.slotBusy(frame.startNs);
    if (frame.shape.allocation.hasRepeat())
      repeats_.expect(frame.packet, layout_.now->place(frame.node));
  }

  // For each subchannel, the nodes of a word that find it busy in the slot that starts now.
  void sensedSlot(std::size_t word, std::span<const Word> busy, Ns now) {
    Recorder& recorder = groups_[0].recorder;
    const Ns eachNs = recorder.subchannelNs(*sidelink_, now);
    for (const Word nodes : busy) {
      const Word observers = nodes & layout_.now->inZone.word(word);
      recorder.busy(eachNs * std::popcount(observers));
      if (perVehicle_) perVehicle_->sensedSubchannel(word, observers, eachNs, now);
    }
    if (events_ == nullptr || !events_->filter().wants(EventKind::Sense)) return;
    forEachNode(layout_.now->present.word(word), word, [&](Node node) {
      const auto count = std::count_if(busy.begin(), busy.end(),
                                       [&](Word nodes) { return (nodes & bitOf(node)) != 0; });
      events_->sensedBusy(layout_.vehicle[node], static_cast<int>(count), now);
    });
  }

  // `nodes` is by vehicle.
  void deliverCopy(const Frame& frame, const Outcome& outcome, Ns now,
                   const std::vector<Node>& nodes) {
    if (frame.shape.allocation.isRepeat()) return deliverRepeat(frame, outcome, now, nodes);
    std::vector<EventLog::Fate>* losses = repeats_.lossesOf(frame.packet);
    const OutcomeCounter::Ending end{frame.packet, frame.node, &frame,
                                     frame.tick,   now,        losses != nullptr};
    count(end, outcome);
    if (losses != nullptr) groups_[0].outcomes.listLosses(end, outcome, *losses);
    logReceptions(frame.packet, frame, outcome.decoded, outcome, now, 0);
  }

  void cancelRepeat(Vehicle sender, Ns now) { repeats_.cancel(sender, of(sender), now); }

  Tallies finish() {
    finishCounting();
    if (perVehicle_) perVehicle_->flush(layout_);
    Tallies tallies;
    groups_.each([&](GroupSums& own) {
      own.outcomes.finish();
      tallies.push_back(own.recorder.finish());
    });
    links_.addTo(tallies);
    return tallies;
  }

 private:
  static constexpr std::size_t kMostMarkers = 1000;

  struct GroupSums {
    GroupSums(const Round& round, std::size_t group, const NodeLayout& layout)
        : recorder(round, group), outcomes(round, layout, recorder) {}

    [[nodiscard]] Word observers(const Snapshot& places, std::size_t word) const {
      return places.inZone.word(word) & (Senders::kVaries ? members.word(word) : ~Word{0});
    }

    Recorder recorder;
    OutcomeCounter outcomes;
    NodeSet members;
  };

  void logReceptions(const Packet& packet, const Frame& frame, const Scratch& decoded,
                     const Outcome& outcome, Ns now, Ns lagNs) {
    if (packet.generatedNs < leadInNs_) return;
    Word* row = log_->add(packet, frame.node, frame.tick, now, lagNs);
    for (const std::size_t w : columnsOf(layout_.span)) row[w] = decoded[w] & outcome.inRange[w];
  }

  [[gnu::noinline]] void deliverRepeat(const Frame& frame, const Outcome& outcome, Ns now,
                                       const std::vector<Node>& nodes) {
    recovered_.resize(layout_.span);
    repeats_.settle(frame.packet.vehicle, of(frame.packet.vehicle), now, [&](Vehicle receiver) {
      const Node node = nodes[receiver];
      const std::size_t w = layout_.partition->columnOf(frame.window, node);
      if (w == layout_.span || (outcome.decoded[w] & bitOf(node)) == 0) return false;
      recovered_[w] |= bitOf(node);
      return true;
    });
    // The first copy has counted the attempts, so this entry only updates pairs.
    Packet packet = frame.packet;
    packet.counted = false;
    logReceptions(packet, frame, recovered_, outcome, now, 0);
  }

  void finishCounting() {
    if (counting_) counting_->finish();
    counting_.reset();
  }

  EventLog* events_;
  const SidelinkSpec* sidelink_;  // null for 802.11p
  const SharedContext& context_;
  const Senders& stations_;
  const NodeLayout& layout_;
  Ns leadInNs_;
  SampleTimes sampleTimes_;
  PerGroup<GroupSums, Senders::kVaries> groups_;
  std::optional<ReceiverCounter> perVehicle_;
  Repeats repeats_;
  Scratch recovered_;  // those who decode a repeat, and lost the first copy
  std::shared_ptr<ReceptionLog> log_;
  LinkStatistics links_;
  std::optional<ThreadPool::Work> counting_;  // last, so that it ends first
};

}  // namespace cidc::CIDC_ISA
