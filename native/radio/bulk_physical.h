// The physical radio for the road loop. A link's power is a pure function of the frame and the
// receiver, so interference is worked out only at a frame's end, and only for those who sensed the
// frame. A frame is spoiled where the receiver is tuned to another. The plain twin is physical.h.
#pragma once

#include "radio/bulk_listeners.h"

namespace cidc::CIDC_ISA {

class BulkPhysical {
 public:
  BulkPhysical(const Round& round, const NodeLayout& layout, Medium& medium)
      : layout_(layout),
        medium_(medium),
        budget_(round),
        links_(round.scenario, budget_),
        listeners_(layout, budget_, links_),
        mattersMm_(budget_.farthestMm() + static_cast<float>(round.scenario.sensingMm) + 10) {}

  [[gnu::noinline, gnu::flatten]] void sense(Frame& frame) {
    signals_.push_back(signalOf(frame));
    frame.clearCauses(spanOf(layout_));
    for (; firstOnAir_ != medium_.oldest().number; ++firstOnAir_, onAir_.pop_front())
      spare_.push_back(std::move(onAir_.front()));
    if (spare_.empty()) spare_.emplace_back();
    onAir_.push_back(std::move(spare_.back()));
    spare_.pop_back();
    const float* powersMw = measure(frame, signals_.back());

    const Word* audible = layout_.audible(frame.node);
    const LinkBudget budget = budget_;
    for (const std::size_t w : columnsOf(layout_.span)) {
      alignas(64) std::array<std::uint8_t, 64> senses;
      for (std::size_t i = 0; i < 64; ++i) senses[i] = budget.senses(powersMw[64 * w + i]) ? 1 : 0;
      frame.marks[w].sensed =
          (planeOf(senses.data(), 0) & audible[w]) | (w == frame.column ? bitOf(frame.node) : 0);
      medium_.forEachMark(frame.window[w], frame.startNs(), [&](const Mark& mark, Ns /*endNs*/) {
        meet(frame, w, medium_.frameOf(mark), mark);
        return true;
      });
    }
  }

  static void launched(const Frame& /*frame*/) {}

  [[gnu::noinline, gnu::flatten]] void decode(const Frame& frame, Outcome& outcome) {
    const Signal signal = signalOf(frame);
    layout_.block->prefetchPlanes(frame.node, frame.tick);
    findOthers(signal);
    outcome.powersMw = powersOf(frame).data();
    listeners_.judge(frame, signal, outcome.powersMw, others_, outcome);
    outcome.causes = 0;
    for (const std::size_t w : columnsOf(layout_.span)) {
      outcome.inRange[w] = frame.marks[w].reached;
      outcome.lost[TooWeak][w] = ~frame.marks[w].sensed;
      outcome.lost[ReceiverSending][w] = frame.marks[w].sensed & frame.causes[w].sending;
      for (const Loss cause : {TooWeak, ReceiverSending, Direct, Noise}) {
        outcome.lost[cause][w] &= outcome.inRange[w];
        outcome.causes |= static_cast<unsigned>(outcome.lost[cause][w] != 0) << cause;
      }
    }
  }

  // After the medium.
  [[gnu::noinline]] void renumber() {
    listeners_.renumber();
    for (std::uint32_t i = 0; i < medium_.size(); ++i)
      measure(medium_.oldest(i), signalOf(medium_.oldest(i)));
  }

 private:
  [[nodiscard]] Signal signalOf(const Frame& frame) const {
    return budget_.signal(frame.packet, frame.shape, frame.start,
                          layout_.block->during(frame.tick).place(frame.node));
  }

  AlignedVector<float>& powersOf(const Frame& frame) { return onAir_[frame.number - firstOnAir_]; }

  // Its power at those who may sense it. A vehicle that sends can tune to nothing else.
  const float* measure(const Frame& frame, const Signal& signal) {
    AlignedVector<float>& powersMw = powersOf(frame);
    powersMw.resize(spanOf(layout_) * 64, 0);
    const Snapshot& places = layout_.block->during(frame.tick);
    const Word* audible = places.audible(frame.node);
    for (const std::size_t w : columnsOf(layout_.span)) {
      if (audible[w] == 0) continue;
      const std::size_t before =
          static_cast<unsigned>(std::countr_zero(audible[w])) / Receivers::kBlock;
      const std::size_t after =
          static_cast<unsigned>(std::countl_zero(audible[w])) / Receivers::kBlock;
      const Node first = 64 * frame.window[w] + static_cast<Node>(before * Receivers::kBlock);
      links_.powers(signal,
                    {&places.xMm[first], &places.yMm[first], layout_.vehicle + first,
                     64 / Receivers::kBlock - before - after},
                    &powersMw[64 * w + first % 64]);
    }
    powersMw[64 * frame.column + frame.node % 64] = std::numeric_limits<float>::infinity();
    return powersMw.data();
  }

  // A new frame and an earlier one that overlaps it, at the nodes of one word.
  void meet(Frame& frame, std::size_t w, Frame& other, const Mark& mark) {
    const auto column = static_cast<std::size_t>(&mark - other.marks);
    frame.causes[w].sending |= column == other.column ? bitOf(other.node) : 0;
    other.causes[column].sending |= w == frame.column ? bitOf(frame.node) : 0;
    const Word held = frame.marks[w].sensed & mark.sensed & ~other.causes[column].spoiled;
    Word taken = 0;
    if (other.start == frame.start || budget_.captures()) {
      const float* ownMw = &powersOf(frame)[64 * w];
      const float* theirsMw = &powersOf(other)[64 * column];
      forEachNode(held, 0, [&](Node i) {
        taken |= static_cast<Word>(
                     budget_.takesOver({frame.start, 0, ownMw[i], frame.packet.vehicle},
                                       {other.start, 0, theirsMw[i], other.packet.vehicle}))
                 << i;
      });
    }
    frame.causes[w].spoiled |= held & ~taken;
    other.causes[column].spoiled |= taken;
  }

  // The overlapping signals that can reach one of this signal's receivers.
  void findOthers(const Signal& signal) {
    while (signals_.front().end <= medium_.oldest().start) signals_.pop_front();
    others_.clear();
    for (const Signal& other : signals_) {
      if (other.start >= signal.end) break;
      if (other.sender != signal.sender && other.end > signal.start &&
          budget_.distanceMm(other, signal.from) <= mattersMm_)
        others_.push_back(other);
    }
    std::sort(others_.begin(), others_.end());
  }

  const NodeLayout& layout_;
  Medium& medium_;
  LinkBudget budget_;
  LinkBatch links_;
  Listeners listeners_;
  float mattersMm_;
  std::deque<Signal> signals_;  // in order of their starts
  std::deque<AlignedVector<float>>
      onAir_;  // each frame's power at its row's nodes, from firstOnAir_
  std::uint32_t firstOnAir_ = 0;
  std::vector<AlignedVector<float>> spare_;
  std::vector<Signal> others_;
};

}  // namespace cidc::CIDC_ISA
