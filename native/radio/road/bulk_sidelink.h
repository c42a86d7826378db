// Sidelink's radio for the road loop. Once all frames of a slot have started, it goes through the
// tiles, and computes each frame's power once for each tile that it reaches. Its plain form is
// PathLoss with SidelinkReceiver.
#pragma once

#include "radio/road/bulk_radio.h"
#include "radio/road/catchments.h"
#include "radio/road/link_batch.h"
#include "radio/road/slot_log.h"

namespace cidc::CIDC_ISA {

class BulkSidelink {
 public:
  explicit BulkSidelink(const RadioContext& context)
      : layout_(context.layout),
        medium_(context.medium),
        // NOLINTNEXTLINE(bugprone-unchecked-optional-access)
        spec_(*context.round.scenario.radio.sidelink),
        ringMm_(context.round.scenario.mobility.ringMm),
        pathLoss_(context.round),
        rule_(spec_, pathLoss_),
        links_(layout_, pathLoss_),
        catchments_(ringMm_, std::max(context.round.scenario.radio.farthestMm(),
                                      context.round.scenario.reachMm())),
        log_(context.round, pathLoss_, rule_) {
    context.listener.attach(log_);
  }

  void begin(Frame& frame) {
    const Point from = layout_.now->place(frame.node);
    started_.push_back(
        {{pathLoss_.signal(frame.packet, frame.shape, frame.startNs, from), frame.shape.allocation},
         frame.number,
         frame.node});
    sending_.add(frame.node);
    frame.clearCauses(spanOf(layout_));
    for (const std::size_t w : columnsOf(layout_.span))
      frame.marks[w].busy = frame.marks[w].covered = 0;
  }

  static void launched(const Frame& /*frame*/) {}
  static Word sensing(const Mark& /*mark*/) { return 0; }
  static void update(Vehicle /*vehicle*/, Ns /*now*/) {}

  // As Radio::measure for all nodes. It calls `busy(word, nodes)` with a set for each subchannel.
  template <typename Busy>
  [[gnu::noinline, gnu::flatten]] void measure(Ns now, Busy busy) {
    if (started_.empty()) return;
    const SlotFrames& slot = logSlot(now);
    for (std::uint32_t word = 0; word < layout_.words; ++word) {
      const Word present = layout_.now->present.word(word);
      if (present == 0 || !findPowers(slot, word)) continue;
      std::array<Word, SidelinkSpec::kMostSubchannels> nodes;
      for (int i = 0; i < spec_.subchannels; ++i)
        nodes[i] = (busyIn(i) | sending_.word(word)) & present;
      busy(word, std::span<const Word>(nodes.data(), static_cast<std::size_t>(spec_.subchannels)));
      for (std::size_t own = 0; own < near_.size(); ++own) judge(own, word);
    }
    for (const Started& one : started_) sending_.remove(one.node);
    started_.clear();
  }

  void end(const Frame& frame, Ns /*now*/, Outcome& outcome) const {
    outcome.causes = 0;
    for (const std::size_t w : columnsOf(layout_.span)) {
      const Word inRange = outcome.inRange[w] = frame.marks[w].reached;
      const Verdicts verdicts(frame.causes[w]);
      outcome.decoded[w] = verdicts.decoded();
      outcome.lost[TooWeak][w] = verdicts.tooWeak();
      outcome.lost[ReceiverSending][w] = verdicts.sending();
      outcome.lost[Direct][w] = verdicts.direct();
      outcome.lost[Noise][w] = verdicts.noise();
      for (const Loss cause : {TooWeak, ReceiverSending, Direct, Noise}) {
        outcome.lost[cause][w] &= inRange;
        outcome.causes |= static_cast<unsigned>(outcome.lost[cause][w] != 0) << cause;
      }
    }
  }

  // No part of a sidelink vehicle listens.
  static Word noticed(const Frame& /*frame*/, const Outcome& /*outcome*/, std::size_t /*column*/) {
    return 0;
  }

  [[gnu::noinline]] void renumber() {
    links_.renumber();
    catchments_.renumber(layout_);
    sending_ = NodeSet(layout_.words);
  }

 private:
  static constexpr std::size_t kBatch = SlotFrames::kBatch;
  using Tile = std::array<float, 64>;

  // What became of a frame at the nodes of one word. It is packed into the three rows of Causes,
  // which the medium carries along when nodes get new numbers.
  class Verdicts {
   public:
    explicit Verdicts(Causes rows) : rows_(rows) {}

    // The sets are exclusive, except that `direct` is part of `collided`. The rest are too weak.
    static Causes packed(Word decoded, Word collided, Word direct, Word sending, Word noise) {
      return {
          .sending = sending | direct, .spoiled = collided | noise, .sensed = decoded | collided};
    }

    [[nodiscard]] Word decoded() const { return rows_.sensed & ~rows_.spoiled; }
    [[nodiscard]] Word direct() const { return rows_.sensed & rows_.sending; }
    [[nodiscard]] Word sending() const { return ~rows_.sensed & rows_.sending; }
    [[nodiscard]] Word noise() const { return ~rows_.sensed & rows_.spoiled; }
    [[nodiscard]] Word tooWeak() const { return ~(rows_.sensed | rows_.spoiled | rows_.sending); }

   private:
    Causes rows_;
  };

  struct Started {
    SlotFrame sent;
    std::uint32_t number;
    Node node;
    std::size_t column = 0;  // of its window: the first whose tile is yet to be judged
  };

  const SlotFrames& logSlot(Ns now) {
    std::ranges::sort(started_, [](const Started& a, const Started& b) { return a.sent < b.sent; });
    SlotFrames& slot = log_.open(now / spec_.slotNs, layout_.tick, started_.size());
    for (std::size_t i = 0; i < started_.size(); ++i) slot.set(i, started_[i].sent);
    return slot;
  }

  // Returns whether any frame may reach the tile.
  bool findPowers(const SlotFrames& slot, std::uint32_t word) {
    const Catchment catchment = catchments_.of(*layout_.now, layout_.tick, word);
    const auto radiusMm = static_cast<std::int64_t>(std::sqrt(catchment.radiusMm2)) + 1;
    near_.clear();
    slot.forEachNear(catchment.centre, radiusMm, ringMm_, [&](std::size_t first, std::size_t end) {
      for (Started& one : std::span(started_).subspan(first, end - first)) {
        const float apartMm2 = squaredDistanceMm2(one.sent.signal.from, catchment.centre, ringMm_);
        if (apartMm2 <= catchment.radiusMm2) near_.push_back(&one);
      }
    });
    if (powersMw_.size() < near_.size()) {
      powersMw_.resize(near_.size());
      weights_.resize(near_.size());
      directWeights_.resize(near_.size());
      xMm_.resize(near_.size() + kBatch);
      yMm_.resize(near_.size() + kBatch);
    }
    for (std::size_t i = 0; i < near_.size(); ++i) {
      const Signal& signal = near_[i]->sent.signal;
      xMm_[i] = signal.from.xMm;
      yMm_[i] = signal.from.yMm;
      links_.powers(signal, *layout_.now, word, powersMw_[i].data());
    }
    return !near_.empty();
  }

  // Of the near frames' powers, each times its weight.
  void addUp(Tile& sumsMw) const {
    combineRows(powersMw_.data(), std::span(weights_).first(near_.size()), sumsMw.data());
  }

  Word busyIn(int subchannel) {
    for (std::size_t i = 0; i < near_.size(); ++i)
      weights_[i] = rule_.emission().sharesOf(near_[i]->sent.allocation)[subchannel];
    alignas(64) Tile sumsMw;
    alignas(64) Tile idleMw;
    addUp(sumsMw);
    idleMw.fill(rule_.mostIdleMw());
    return whereBelow(idleMw.data(), sumsMw.data());
  }

  // SidelinkReceiver::judge, for one of the near frames and the nodes of the tile.
  void judge(std::size_t own, std::uint32_t word) {
    Started& one = *near_[own];
    Frame& frame = medium_.frame(one.number);
    while (one.column < frame.columns && frame.window[one.column] < word) ++one.column;
    const std::size_t w = one.column;
    if (w == frame.columns || frame.window[w] != word) return;
    const Word inRange = frame.marks[w].reached;
    if (const Word senders = inRange & sending_.word(word); senders != 0)
      noteCollision(one, frame, senders, word);
    const Word reached = inRange | layout_.audible(frame.node)[w];
    if (reached == 0) return;

    const float* ownMw = powersMw_[own].data();
    const float sensitivityMw = spec_.sensitivityMw;
    Word strong = reached;
    if (sensitivityMw > 0)
      strong &= ~below(ownMw, [&](std::size_t /*i*/) { return sensitivityMw; });
    const Word listening = strong & ~sending_.word(word);
    alignas(64) Tile room;
    const float* needs = rule_.neededSinrs(one.sent.signal, links_.tile(*layout_.now, word), room);
    const float noiseMw = rule_.noiseMw(one.sent.allocation);
    const Word noise = listening & below(ownMw, [&](std::size_t i) {
                         return SidelinkRule::leastMw(needs[i], noiseMw, 0);
                       });
    const Word clear = listening & ~noise;
    Word collided = 0;
    if (clear != 0) {
      for (std::size_t i = 0; i < near_.size(); ++i)
        weights_[i] = rule_.emission().coupling(near_[i]->sent.allocation, one.sent.allocation);
      weights_[own] = 0;
      alignas(64) Tile othersMw;
      addUp(othersMw);
      collided = clear & below(ownMw, [&](std::size_t i) {
                   return SidelinkRule::leastMw(needs[i], noiseMw, othersMw[i]);
                 });
    }
    const Word direct = (collided & inRange) != 0 ? collided & directOf(one.sent) : 0;
    frame.causes[w] =
        Verdicts::packed(clear & ~collided, collided, direct, strong & ~listening, noise);
  }

  // Sets Frame::collided() if one of these senders of the tile shares a subchannel with the frame.
  void noteCollision(const Started& one, Frame& frame, Word senders, std::uint32_t word) {
    bool collides = false;
    for (const Started* other : near_) {
      collides |= (static_cast<int>(other->node / 64 == word) &
                   static_cast<int>((senders & bitOf(other->node)) != 0) &
                   static_cast<int>(other->sent.allocation.overlaps(one.sent.allocation))) != 0;
    }
    if (collides) frame.marks[frame.column].covered = bitOf(frame.node);
  }

  // The nodes whose strongest interferer is not hidden from the sender. It uses up the weights,
  // which must be those of the frame's interference.
  Word directOf(const SlotFrame& frame) {
    const std::size_t count = near_.size();
    for (std::size_t first = 0; first < count; first += kBatch) {
      std::array<float, kBatch> meansMw;
      pathLoss_.means<kBatch>(frame.signal.from, &xMm_[first], &yMm_[first], meansMw.data());
      for (const std::size_t at : OneByOne(std::min(kBatch, count - first))) {
        const std::size_t i = first + at;
        const bool isDirect = rule_.isDirect(near_[i]->sent.allocation, meansMw[at]);
        directWeights_[i] = weights_[i] * static_cast<float>(static_cast<int>(isDirect));
        weights_[i] -= directWeights_[i];
      }
    }
    alignas(64) Tile directMw;
    alignas(64) Tile hiddenMw;
    combineRows<true>(powersMw_.data(), std::span(directWeights_).first(count), directMw.data());
    combineRows<true>(powersMw_.data(), std::span(weights_).first(count), hiddenMw.data());
    return ~whereBelow(directMw.data(), hiddenMw.data());
  }

  const NodeLayout& layout_;
  Medium& medium_;
  const SidelinkSpec& spec_;
  std::int32_t ringMm_;
  PathLoss pathLoss_;
  SidelinkRule rule_;
  LinkBatch links_;
  Catchments catchments_;
  SlotLog log_;
  std::vector<Started> started_;  // in this slot
  NodeSet sending_;
  // The frames that may reach the current tile, in the order of the log.
  std::vector<Started*> near_;
  AlignedVector<Tile> powersMw_;
  std::vector<std::int32_t> xMm_;  // these two are padded
  std::vector<std::int32_t> yMm_;
  std::vector<float> weights_;
  std::vector<float> directWeights_;
};

}  // namespace cidc::CIDC_ISA
