// Turns a packet's outcome into its totals and its events. The link statistics count receptions by
// distance, but know no causes, so those of the rarer ones are counted here.
#pragma once

#include "loops/road/medium.h"
#include "radio/road/outcome.h"

namespace cidc::CIDC_ISA {

class OutcomeCounter {
 public:
  OutcomeCounter(const Round& round, const NodeLayout& layout, Recorder& recorder)
      : bins_(static_cast<std::size_t>(round.scenario.bins())),
        ringMm_(round.scenario.mobility.ringMm),
        needsPlace_(round.perVehicle != nullptr),
        layout_(layout),
        recorder_(recorder),
        events_(round.events != nullptr && round.events->filter().wantsReceivers() ? round.events
                                                                                   : nullptr) {}

  struct Ending {
    const Packet& packet;
    Node node;
    const Frame* frame;  // null if it was never sent
    std::int64_t tick;   // when the frame started
    Ns now;
    bool awaitsRepeat = false;  // so the events of its losses must wait
  };

  void count(const Ending& end, const Outcome& outcome) {
    if (events_ != nullptr) report(end, outcome);
    if (!end.packet.counted) return;
    int attempts = 0;
    int decoded = 0;
    for (const std::size_t w : columnsOf(layout_.span)) {
      attempts += std::popcount(outcome.inRange[w]);
      decoded += std::popcount(outcome.inRange[w] & outcome.decoded[w]);
    }
    recorder_.settled(
        end.packet, needsPlace_ ? layout_.block->during(end.tick).place(end.node) : Point{},
        static_cast<std::uint64_t>(attempts), static_cast<std::uint64_t>(attempts - decoded),
        end.frame != nullptr && end.frame->collided());
    if (outcome.causes != 0) countCauses(end, outcome);
  }

  // Adds those in range who lost it.
  [[gnu::noinline]] void listLosses(const Ending& end, const Outcome& outcome,
                                    std::vector<EventLog::Fate>& losses) const {
    for (const std::size_t w : columnsOf(layout_.span)) {
      forEachNode(outcome.inRange[w] & ~outcome.decoded[w], layout_.window(end.node)[w],
                  [&](Node node) { losses.push_back(fateOf(end, outcome, w, node)); });
    }
  }

  void finish() {
    for (std::size_t bin = 0; bin < bins_; ++bin) {
      recorder_.attemptsByBin()[bin] += lost_[Expired][bin];
      for (int cause = 0; cause < kLosses; ++cause) {
        recorder_.lostByBin(cause)[bin] += lost_[cause][bin];
        // The link statistics make up for this.
        if (cause != Expired) recorder_.lostByBin(Hidden)[bin] -= lost_[cause][bin];
      }
    }
  }

 private:
  [[gnu::noinline]] void countCauses(const Ending& end, const Outcome& outcome) {
    const Word* planes = layout_.block->planesOf(end.node, end.tick);
    for (unsigned causes = outcome.causes; causes != 0; causes &= causes - 1) {
      const auto cause = static_cast<std::size_t>(std::countr_zero(causes));
      countByBin(planes, bins_, outcome.lost[cause].data(), spanOf(layout_), 1, lost_[cause]);
    }
  }

  static Word sensedIn(const Ending& end, std::size_t w) {
    return end.frame != nullptr ? end.frame->marks[w].busy : 0;
  }

  [[nodiscard]] EventLog::Fate fateOf(const Ending& end, const Outcome& outcome, std::size_t w,
                                      Node node) const {
    const Snapshot& places = layout_.block->during(end.tick);
    const Word bit = bitOf(node);
    const bool isLost = (outcome.inRange[w] & ~outcome.decoded[w] & bit) != 0;
    EventLog::Fate fate{
        layout_.vehicle[node], distanceMm(places.place(end.node), places.place(node), ringMm_),
        (outcome.inRange[w] & bit) != 0, (sensedIn(end, w) & bit) != 0, isLost ? Hidden : -1};
    for (unsigned cause = 0; cause < kLosses; ++cause) {
      if (((outcome.causes >> cause) & 1U) != 0 && (outcome.lost[cause][w] & bit) != 0)
        fate.loss = static_cast<int>(cause);
    }
    return fate;
  }

  [[gnu::noinline]] void report(const Ending& end, const Outcome& outcome) const {
    for (const std::size_t w : columnsOf(layout_.span)) {
      const Word settled = outcome.inRange[w] & (end.awaitsRepeat ? outcome.decoded[w] : ~Word{0});
      forEachNode(settled | sensedIn(end, w), layout_.window(end.node)[w], [&](Node node) {
        if (node != end.node) events_->reached(end.packet, fateOf(end, outcome, w, node), end.now);
      });
    }
  }

  std::size_t bins_;
  std::int32_t ringMm_;
  bool needsPlace_;
  const NodeLayout& layout_;
  Recorder& recorder_;
  EventLog* events_;
  std::array<BinCounts, kLosses> lost_{};
};

}  // namespace cidc::CIDC_ISA
