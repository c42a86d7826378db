// The physical radio for the road loop. A link's power is a pure function of the frame and the
// receiver, so interference is worked out only at a frame's end, and only for those who sensed the
// frame. A frame is spoiled where the receiver is tuned to another. Its plain form is PathLoss with
// SinrReceiver.
#pragma once

#include "radio/road/bulk_listeners.h"
#include "radio/road/bulk_radio.h"

namespace cidc::CIDC_ISA {

class BulkPhysical {
 public:
  explicit BulkPhysical(const RadioContext& context)
      : layout_(context.layout),
        medium_(context.medium),
        pathLoss_(context.round),
        rule_(pathLoss_),
        links_(context.round.scenario, pathLoss_),
        listeners_(layout_, rule_, links_),
        mattersMm_(pathLoss_.farthestMm() +
                   static_cast<float>(context.round.scenario.radio.sensingMm) + 10) {}

  [[gnu::noinline, gnu::flatten]] void begin(Frame& frame) {
    signals_.push_back(signalOf(frame));
    frame.clearCauses(spanOf(layout_));
    powersMw_.add(medium_.oldest().number);
    const float* powersMw = measure(frame, signals_.back());

    const Word* audible = layout_.audible(frame.node);
    for (const std::size_t w : columnsOf(layout_.span)) {
      const auto atLeast = [&](float leastMw) {
        alignas(64) std::array<std::uint8_t, 64> flags;
        for (std::size_t i = 0; i < 64; ++i) flags[i] = powersMw[64 * w + i] >= leastMw ? 1 : 0;
        return (planeOf(flags.data(), 0) & audible[w]) | frame.senderIn(w);
      };
      const PhysicalSpec& spec = pathLoss_.spec();
      const Word sensed = frame.causes[w].sensed = atLeast(spec.sensingMw);
      frame.marks[w].busy = spec.busyMw == spec.sensingMw ? sensed : atLeast(spec.busyMw);
      medium_.forEachMark(frame.window[w], frame.startNs, [&](const Mark& mark, Ns /*endNs*/) {
        meet(frame, w, medium_.frameOf(mark), mark);
        return true;
      });
    }
  }

  static void launched(const Frame& /*frame*/) {}
  [[nodiscard]] Word sensing(const Mark& mark) const { return medium_.causesOf(mark).sensed; }
  static void update(Vehicle /*vehicle*/, Ns /*now*/) {}

  [[gnu::noinline, gnu::flatten]] void end(const Frame& frame, Ns /*now*/, Outcome& outcome) {
    const Signal signal = signalOf(frame);
    layout_.block->prefetchPlanes(frame.node, frame.tick);
    findOthers(signal);
    outcome.powersMw = powersOf(frame).data();
    listeners_.judge(frame, signal, outcome.powersMw, others_, outcome);
    outcome.causes = 0;
    for (const std::size_t w : columnsOf(layout_.span)) {
      outcome.inRange[w] = frame.marks[w].reached;
      outcome.lost[TooWeak][w] = ~frame.causes[w].sensed;
      outcome.lost[ReceiverSending][w] = frame.causes[w].sensed & frame.causes[w].sending;
      for (const Loss cause : {TooWeak, ReceiverSending, Direct, Noise}) {
        outcome.lost[cause][w] &= outcome.inRange[w];
        outcome.causes |= static_cast<unsigned>(outcome.lost[cause][w] != 0) << cause;
      }
    }
  }

  static Word noticed(const Frame& frame, const Outcome& /*outcome*/, std::size_t column) {
    return frame.causes[column].sensed & ~frame.causes[column].sending & ~frame.senderIn(column);
  }

  [[gnu::noinline]] void renumber() {
    listeners_.renumber();
    for (std::uint32_t i = 0; i < medium_.size(); ++i)
      measure(medium_.oldest(i), signalOf(medium_.oldest(i)));
  }

 private:
  [[nodiscard]] Signal signalOf(const Frame& frame) const {
    return pathLoss_.signal(frame.packet, frame.shape, frame.startNs,
                            layout_.block->during(frame.tick).place(frame.node));
  }

  AlignedVector<float>& powersOf(const Frame& frame) { return powersMw_[frame.number]; }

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
    frame.causes[w].sending |= other.senderIn(column);
    other.causes[column].sending |= frame.senderIn(w);
    const Word held =
        frame.causes[w].sensed & other.causes[column].sensed & ~other.causes[column].spoiled;
    Word taken = 0;
    if (other.startNs == frame.startNs || rule_.captures()) {
      const float* ownMw = &powersOf(frame)[64 * w];
      const float* theirsMw = &powersOf(other)[64 * column];
      forEachNode(held, 0, [&](Node i) {
        taken |= static_cast<Word>(
                     rule_.takesOver({frame.startNs, 0, ownMw[i], frame.packet.vehicle},
                                     {other.startNs, 0, theirsMw[i], other.packet.vehicle}))
                 << i;
      });
    }
    frame.causes[w].spoiled |= held & ~taken;
    other.causes[column].spoiled |= taken;
  }

  // The overlapping signals that can reach one of this signal's receivers.
  void findOthers(const Signal& signal) {
    while (signals_.front().endNs <= medium_.oldest().startNs) signals_.pop_front();
    others_.clear();
    for (const Signal& other : signals_) {
      if (other.startNs >= signal.endNs) break;
      if (other.sender != signal.sender && other.endNs > signal.startNs &&
          pathLoss_.distanceMm(other, signal.from) <= mattersMm_)
        others_.push_back(other);
    }
    std::sort(others_.begin(), others_.end());
  }

  const NodeLayout& layout_;
  Medium& medium_;
  PathLoss pathLoss_;
  SinrRule rule_;
  LinkBatch links_;
  Listeners listeners_;
  float mattersMm_;
  std::deque<Signal> signals_;               // in order of their starts
  PerFrame<AlignedVector<float>> powersMw_;  // at the nodes of its row
  std::vector<Signal> others_;
};

}  // namespace cidc::CIDC_ISA
