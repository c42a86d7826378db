// The physical radio for the road loop, a tile at a time. Interference is added up at a frame's
// end, and only in the tiles where someone listened. A frame is spoiled where the receiver is tuned
// to another. Its plain form is PathLoss with SinrReceiver.
#pragma once

#include "radio/road/bulk_radio.h"
#include "radio/road/interference_peaks.h"
#include "radio/road/recent_signals.h"

namespace cidc::CIDC_ISA {

class BulkPhysical {
 public:
  explicit BulkPhysical(const RadioContext& context)
      : layout_(context.layout),
        medium_(context.medium),
        pathLoss_(context.round),
        rule_(pathLoss_),
        links_(layout_, pathLoss_),
        signals_(context.round, layout_, links_),
        tellsPowers_(!context.round.isUniform) {}

  [[gnu::noinline, gnu::flatten]] void begin(Frame& frame) {
    signals_.add(
        pathLoss_.signal(frame.packet, frame.shape, frame.startNs, layout_.now->place(frame.node)),
        frame.node, medium_.oldest().startNs);
    frame.clearCauses(spanOf(layout_));
    const PhysicalSpec& spec = pathLoss_.spec();
    const Word* audible = layout_.audible(frame.node);
    for (const std::size_t w : columnsOf(layout_.span)) {
      if ((audible[w] | frame.senderIn(w)) == 0) {
        frame.marks[w].busy = 0;
        continue;
      }
      const float* powersMw = powersOf(frame, w);
      const auto atLeast = [&](float leastMw) {
        const Word nodes = ~below(powersMw, [&](std::size_t /*i*/) { return leastMw; });
        return (nodes & audible[w]) | frame.senderIn(w);
      };
      const Word sensed = frame.causes[w].sensed = atLeast(spec.sensingMw);
      frame.marks[w].busy = spec.busyMw == spec.sensingMw ? sensed : atLeast(spec.busyMw);
      if (sensed == 0) continue;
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
    layout_.block->prefetchPlanes(frame.node, frame.tick);
    findInterferers(frame);
    outcome.powersMw = ownMw_.data();
    outcome.causes = 0;
    for (const std::size_t w : columnsOf(layout_.span)) {
      outcome.inRange[w] = frame.marks[w].reached;
      outcome.decoded[w] = outcome.lost[Noise][w] = outcome.lost[Direct][w] = 0;
      if (const Word listening = noticed(frame, outcome, w); listening != 0)
        judge(frame, w, listening, outcome);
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
    links_.renumber();
    signals_.renumber();
    ownMw_.assign(64 * spanOf(layout_), 0);
  }

 private:
  const float* powersOf(const Frame& frame, std::size_t column) {
    return signals_.powersMw(frame.number, frame.tick, frame.window[column]);
  }

  // A new frame and an earlier one that overlaps it, at the nodes of one word.
  void meet(Frame& frame, std::size_t w, Frame& other, const Mark& mark) {
    const auto column = static_cast<std::size_t>(&mark - other.marks);
    frame.causes[w].sending |= other.senderIn(column);
    other.causes[column].sending |= frame.senderIn(w);
    const Word held =
        frame.causes[w].sensed & other.causes[column].sensed & ~other.causes[column].spoiled;
    const Word taken = other.startNs == frame.startNs || rule_.captures()
                           ? takenOver(frame, w, other, column, held)
                           : 0;
    frame.causes[w].spoiled |= held & ~taken;
    other.causes[column].spoiled |= taken;
  }

  // Those of the nodes that leave the other frame for the new one.
  [[gnu::noinline]] Word takenOver(const Frame& frame, std::size_t w, const Frame& other,
                                   std::size_t column, Word nodes) {
    if (nodes == 0) return 0;
    const float* nextMw = powersOf(frame, w);
    const float* heldMw = powersOf(other, column);
    const auto lockAt = [](Node i, const Frame& sent, std::size_t at, const float* powersMw) {
      Lock lock{sent.startNs, 0, powersMw[i], sent.packet.vehicle};
      if (sent.senderIn(at) == bitOf(i)) lock.powerMw = Lock::kOwnMw;
      return lock;
    };
    Word taken = 0;
    forEachNode(nodes, 0, [&](Node i) {
      const bool leaves =
          rule_.takesOver(lockAt(i, frame, w, nextMw), lockAt(i, other, column, heldMw));
      taken |= static_cast<Word>(leaves) << i;
    });
    return taken;
  }

  void findInterferers(const Frame& frame) {
    others_ = signals_.interferersOf(frame.number);
    peaks_.find(others_.size(),
                [&](std::size_t i) -> const Signal& { return signals_[others_[i]]; });
    direct_.clear();
    for (std::size_t i = 0; i < others_.size(); ++i) {
      if (rule_.isDirect(signals_[frame.number], signals_[others_[i]])) direct_.push_back(i);
    }
  }

  // SinrReceiver::judge for the nodes of one tile. It fills in `decoded` and the losses to Noise
  // and Direct, in range or not.
  void judge(const Frame& frame, std::size_t w, Word listening, Outcome& outcome) {
    const float* ownMw = powersOf(frame, w);
    if (tellsPowers_) std::copy_n(ownMw, 64, &ownMw_[64 * w]);
    alignas(64) std::array<float, 64> room;
    const float* needs =
        rule_.neededSinrs(signals_[frame.number],
                          links_.tile(layout_.block->during(frame.tick), frame.window[w]), room);
    const Word noise = outcome.lost[Noise][w] =
        listening & below(ownMw, [&](std::size_t i) { return rule_.leastMw(needs[i], 0); });
    const Word tuned = listening & ~noise & ~frame.causes[w].spoiled;
    // Those who are tuned to another frame lose this one anyway, so only the cause is open.
    if (tuned == 0 && direct_.empty()) return;

    const float* const* othersMw = signals_.interferersMw(frame.tick, frame.window[w]);
    alignas(64) std::array<float, 64> worstMw;
    peaks_.highest(othersMw, worstMw.data());
    outcome.decoded[w] =
        tuned & ~below(ownMw, [&](std::size_t i) { return rule_.leastMw(needs[i], worstMw[i]); });
    if (!direct_.empty())
      outcome.lost[Direct][w] = directOf(listening & ~noise & ~outcome.decoded[w], othersMw);
  }

  // Those of the nodes whose strongest interferer collides directly.
  [[gnu::noinline, nodiscard]] Word directOf(Word nodes, const float* const* othersMw) const {
    Word direct = 0;
    forEachNode(nodes, 0, [&](Node i) {
      std::size_t strongest = 0;
      for (std::size_t other = 1; other < others_.size(); ++other)
        strongest = othersMw[other][i] > othersMw[strongest][i] ? other : strongest;
      if (othersMw[strongest][i] > 0 && std::ranges::binary_search(direct_, strongest))
        direct |= bitOf(i);
    });
    return direct;
  }

  const NodeLayout& layout_;
  Medium& medium_;
  PathLoss pathLoss_;
  SinrRule rule_;
  LinkBatch links_;
  RecentSignals signals_;
  bool tellsPowers_;  // to protocols that may listen
  // The rest is of the frame that ends.
  AlignedVector<float> ownMw_;             // at the nodes of its row
  std::span<const std::uint32_t> others_;  // the numbers of its interferers
  std::vector<std::size_t> direct_;        // the indexes of those that collide directly
  InterferencePeaks peaks_;
};

}  // namespace cidc::CIDC_ISA
