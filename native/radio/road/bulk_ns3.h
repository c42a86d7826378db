// ns-3's receiver for the road loop, on any propagation. Its plain form is Ns3Receiver. Each frame
// goes into the logs of the tiles that it reaches. At its end TileJudge settles most receivers, and
// the Ns3Phy of each of the others is asked. So is that of a vehicle that wants to send.
#pragma once

#include "radio/road/bulk_radio.h"
#include "radio/road/link_batch.h"
#include "radio/road/ns3/lazy_phys.h"
#include "radio/road/ns3/tile_judge.h"

namespace cidc::CIDC_ISA {

class BulkNs3 {
 public:
  explicit BulkNs3(const RadioContext& context)
      : scenario_(context.round.scenario),
        layout_(context.layout),
        nodes_(context.nodes),
        medium_(context.medium),
        propagation_(makePropagation(context.round)),
        rules_(scenario_, context.listener),
        phys_(scenario_, rules_, medium_),
        judge_(scenario_, rules_),
        longestFlightNs_(TileLog::longestFlightNs(scenario_)) {
    if (!scenario_.radio.hasPowers()) return;
    const auto& pathLoss = static_cast<const PathLoss&>(*propagation_);
    links_.emplace(layout_, pathLoss);
    sensingMw_.fill(pathLoss.spec().sensingMw);
    busyMw_.fill(pathLoss.spec().busyMw);
  }

  [[gnu::noinline, gnu::flatten]] void begin(Frame& frame) {
    const Snapshot& places = *layout_.now;
    const Signal signal =
        propagation_->signal(frame.packet, frame.shape, frame.startNs, places.place(frame.node));
    Ns3Phy& phy = phys_.update(frame.node, signal.startNs);
    if (phy.isReceiving()) [[unlikely]]
      phys_.log(frame.node / 64).abandon(bitOf(frame.node));
    phy.send(rules_, signal.sender, signal.startNs, signal.endNs);
    overNs_ = std::max(overNs_, signal.endNs + longestFlightNs_);
    std::vector<std::size_t>& indexes = indexes_.add(medium_.oldest().number);
    indexes.resize(frame.columns);
    frame.clearCauses(spanOf(layout_));
    for (const std::size_t w : columnsOf(layout_.span)) frame.marks[w].busy = 0;
    for (const std::size_t w : columnsOf(frame.columns)) {
      const std::size_t word = frame.window[w];
      const Word sender = frame.senderIn(w);
      const Word reached = links_ ? places.present.word(word) & ~sender : frame.marks[w].reached;
      if ((reached | sender) == 0) continue;
      TileLog& log = phys_.makeRoom(word);
      const Arrival arrival = links_ ? measure(frame, w, signal, reached, log.powersMw(log.end()))
                                     : Arrival{reached, reached, reached};
      frame.causes[w].sensed = arrival.sensed | sender;
      frame.marks[w].busy = arrival.busy | sender;
      if ((arrival.reached | sender) == 0) continue;
      indexes[w] = log.end();
      log.locate(places, frame.tick, word);
      TileFrame& added = log.add(signal, arrival.reached, arrival.sensed, sender);
      added.isJudged |= !isLogged(frame);
      phys_.added(word, arrival.reached);
    }
  }

  static void launched(const Frame& /*frame*/) {}
  [[nodiscard]] Word sensing(const Mark& mark) const { return medium_.causesOf(mark).sensed; }
  void update(Vehicle vehicle, Ns now) { phys_.update(nodes_[vehicle], now); }

  [[gnu::noinline, gnu::flatten]] void end(const Frame& frame, Ns now, Outcome& outcome) {
    endedNs_ = now;
    outcome.causes = 0;
    outcome.powersMw = links_ ? powersMw_.data() : nullptr;
    for (const std::size_t w : columnsOf(layout_.span)) {
      const Word sensed = sensedIn(frame, w);
      outcome.inRange[w] = frame.marks[w].reached;
      outcome.decoded[w] = 0;
      for (const Loss cause : kCauses) outcome.lost[cause][w] = 0;
      outcome.lost[TooWeak][w] = outcome.inRange[w] & ~sensed;
      if (sensed != 0 && isLogged(frame)) {
        settle(frame, w, outcome);
      } else if (sensed != 0) {
        ask(frame, w, sensed, outcome);
      }
      for (const Loss cause : kCauses)
        outcome.causes |= static_cast<unsigned>(outcome.lost[cause][w] != 0) << cause;
    }
  }

  // It also fills in their powers.
  [[gnu::noinline]] Word noticed(const Frame& frame, const Outcome& outcome, std::size_t column) {
    Word noticed = sensedIn(frame, column);
    Word open = noticed;
    if (noticed != 0 && isLogged(frame)) {
      TileLog& log = phys_.log(frame.window[column]);
      const std::size_t index = indexes_[frame.number][column];
      judge_.select(log, index);
      open &= ~outcome.decoded[column] & judge_.mayBeOccupied();
      if (links_) std::copy_n(log.powersMw(index), 64, &powersMw_[64 * column]);
    }
    forEachNode(open, frame.window[column], [&](Node node) {
      const Ns3Reception reception = receptionAt(frame, node);
      powersMw_[64 * column + node % 64] = reception.powerMw();
      if (!reception.isDecoded() && !reception.isGarbled()) noticed &= ~bitOf(node);
    });
    return noticed;
  }

  void renumber() {
    if (links_) links_->renumber();
    phys_.renumber(layout_, nodes_, overNs_);
    loggedFromNs_ = overNs_;
    powersMw_.resize(64 * spanOf(layout_));
  }

 private:
  static constexpr std::array<Loss, 4> kCauses{TooWeak, ReceiverSending, Direct, Noise};
  static constexpr TileLog::Powers kNoneMw{};

  // As in Link, for a tile.
  struct Arrival {
    Word reached;
    Word sensed;
    Word busy;
  };

  // Whether the logs have all frames that overlap it. They lack those from before a renumbering.
  [[nodiscard]] bool isLogged(const Frame& frame) const { return frame.startNs >= loggedFromNs_; }

  static Word sensedIn(const Frame& frame, std::size_t w) {
    return frame.causes[w].sensed & ~frame.senderIn(w);
  }

  Arrival measure(const Frame& frame, std::size_t w, const Signal& signal, Word receivers,
                  float* powersMw) const {
    links_->powers(signal, *layout_.now, frame.window[w], powersMw);
    forEachNode(~receivers, 0, [&](Node member) { powersMw[member] = 0; });
    const Word reached = whereBelow(kNoneMw.data(), powersMw);
    const Word audible = layout_.audible(frame.node)[w] & receivers;
    if (audible == 0) return {reached, 0, 0};
    const Word sensed = audible & ~whereBelow(powersMw, sensingMw_.data());
    if (busyMw_[0] == sensingMw_[0]) return {reached, sensed, sensed};
    return {reached, sensed, audible & ~whereBelow(powersMw, busyMw_.data())};
  }

  // Fills in one column of the outcome.
  void settle(const Frame& frame, std::size_t w, Outcome& outcome) {
    TileLog& log = phys_.log(frame.window[w]);
    const std::size_t index = indexes_[frame.number][w];
    judge_.select(log, index);
    const Verdict decoded = judge_.decoded();
    outcome.decoded[w] = decoded.sure;
    Word open = decoded.open();
    // The members whose cause of loss has yet to be found.
    Word lost = log[index].sensed & outcome.inRange[w] & ~decoded.maybe;
    const auto blame = [&](Loss cause, Verdict verdict) {
      outcome.lost[cause][w] = lost & verdict.sure;
      open |= lost & verdict.open();
      lost &= ~verdict.maybe;
    };
    const auto senderSenses = [&](const Signal& other) {
      const TileLog& home = phys_.log(frame.node / 64);
      const std::size_t there = home.find(other.sender, other.startNs);
      return there != home.end() && (home[there].sensed & bitOf(frame.node)) != 0;
    };
    if (lost != 0) {
      blame(ReceiverSending, judge_.sending());
      if (lost != 0) blame(Noise, judge_.noiseIsStronger());
      blame(Direct, judge_.strongestIsDirect(lost, senderSenses));
    }
    if (open != 0) ask(frame, w, open, outcome);
    log[index].decoded = outcome.decoded[w];
    phys_.ended(log, index);
  }

  Ns3Reception receptionAt(const Frame& frame, Node node) {
    return {frame.packet.vehicle, frame.startNs, phys_.update(node, endedNs_).heard()};
  }

  [[gnu::noinline]] void ask(const Frame& frame, std::size_t w, Word members, Outcome& outcome) {
    const Interference& atSender = phys_.update(frame.node, endedNs_).heard();
    forEachNode(members, frame.window[w], [&](Node node) {
      const Ns3Reception reception = receptionAt(frame, node);
      if (reception.isDecoded()) {
        outcome.decoded[w] |= bitOf(node);
      } else if (const Loss cause = reception.causeOfLoss(atSender, rules_.noiseMw);
                 cause != Hidden) {
        outcome.lost[cause][w] |= bitOf(node) & outcome.inRange[w];
      }
    });
  }

  const Scenario& scenario_;
  const NodeLayout& layout_;
  const std::vector<Node>& nodes_;  // by vehicle
  Medium& medium_;
  std::unique_ptr<Propagation> propagation_;
  std::optional<LinkBatch> links_;  // empty on the disk
  TileLog::Powers sensingMw_{};     // the thresholds, once for each node of a tile
  TileLog::Powers busyMw_{};
  Ns3Phy::Rules rules_;
  LazyPhys phys_;
  TileJudge judge_;
  PerFrame<std::vector<std::size_t>> indexes_;  // in the logs, by column
  Ns longestFlightNs_;                          // to anyone within reach
  Ns overNs_ = 0;                               // when all frames so far are over everywhere
  Ns loggedFromNs_ = 0;
  Ns endedNs_ = 0;  // of the last call of end()
  std::vector<float> powersMw_;
};

}  // namespace cidc::CIDC_ISA
