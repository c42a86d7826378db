// The disk radio, 64 receivers at a time. Its plain form is Disk with CollisionReceiver. A frame is
// spoiled where one that its sender sensed covers it.
#pragma once

#include "radio/road/bulk_radio.h"

namespace cidc::CIDC_ISA {

class BulkDisk {
 public:
  explicit BulkDisk(const RadioContext& context)
      : layout_(context.layout),
        medium_(context.medium),
        sensesFarther_(context.round.scenario.radio.sensingMm > context.round.scenario.rangeMm) {}

  void begin(const Frame& frame) const {
    const Word* audible = layout_.audible(frame.node);
    for (const std::size_t w : columnsOf(layout_.span))
      frame.marks[w].busy = audible[w] | frame.senderIn(w);
  }

  void launched(Frame& frame) {
    // Within one tick, a sender that the new frame touches is one whose frame touches the new
    // sender.
    const bool isSymmetric = medium_.oldest().tick == frame.tick;
    if (frame.collided() || sensesFarther_ || !isSymmetric) [[unlikely]]
      findColliders(frame, isSymmetric);
  }

  static Word sensing(const Mark& mark) { return mark.busy; }
  static void update(Vehicle /*vehicle*/, Ns /*now*/) {}

  void end(const Frame& frame, Ns /*now*/, Outcome& outcome) const {
    outcome.causes = 0;
    for (const std::size_t w : columnsOf(layout_.span)) {
      outcome.inRange[w] = frame.marks[w].reached;
      outcome.decoded[w] = frame.marks[w].reached & ~frame.marks[w].covered;
    }
    if (!frame.hasCauses) [[likely]]
      return;
    outcome.causes = (1U << ReceiverSending) | (1U << Direct);
    for (const std::size_t w : columnsOf(layout_.span)) {
      const Word sending = outcome.inRange[w] & frame.causes[w].sending;
      outcome.lost[ReceiverSending][w] = sending;
      outcome.lost[Direct][w] = outcome.inRange[w] & frame.causes[w].spoiled & ~sending;
      outcome.decoded[w] &= ~sending;
    }
  }

  static Word noticed(const Frame& frame, const Outcome& outcome, std::size_t column) {
    const Word sending =
        (frame.hasCauses ? frame.causes[column].sending : 0) | frame.senderIn(column);
    return outcome.decoded[column] | (frame.marks[column].busy & ~sending);
  }

  static void renumber() {}

 private:
  [[gnu::noinline]] void findColliders(Frame& frame, bool isSymmetric) {
    const std::size_t end = isSymmetric ? frame.column + 1U : spanOf(layout_);
    for (std::size_t w = isSymmetric ? frame.column : 0; w < end; ++w) {
      const Mark& own = frame.marks[w];
      medium_.forEachMark(frame.window[w], frame.startNs, [&](const Mark& mark, Ns /*endNs*/) {
        Frame& other = medium_.frameOf(mark);
        const auto touches = [&](const Mark& toucher, Node node) {
          return node / 64 == frame.window[w] &&
                 ((toucher.reached | toucher.busy) & bitOf(node)) != 0;
        };
        if (&other != &frame && (touches(mark, frame.node) || touches(own, other.node)))
          collide(frame, other);
        return true;
      });
    }
  }

  void collide(Frame& a, Frame& b) const {
    const std::size_t span = spanOf(layout_);
    for (Frame* frame : {&a, &b}) {
      frame->clearCauses(span);
      layout_.block->prefetchPlanes(frame->node, frame->tick);
    }
    // Notes that one sends during the other, and returns whether it senses that.
    const auto meets = [&](const Frame& sender, Frame& other) -> Word {
      const std::size_t column = layout_.partition->columnOf(other.window, sender.node);
      if (column == span) return 0;
      other.causes[column].sending |= bitOf(sender.node);
      return (other.marks[column].busy & bitOf(sender.node)) != 0 ? ~Word{0} : 0;
    };
    const Word aSenses = meets(a, b);
    const Word bSenses = meets(b, a);
    for (std::size_t i = 0, j = 0; i < span && j < span;) {
      const std::uint32_t mine = a.window[i];
      const std::uint32_t theirs = b.window[j];
      const Word isShared = mine == theirs ? ~Word{0} : 0;
      a.causes[i].spoiled |= b.marks[j].reached & aSenses & isShared;
      b.causes[j].spoiled |= a.marks[i].reached & bSenses & isShared;
      i += mine <= theirs ? 1 : 0;
      j += theirs <= mine ? 1 : 0;
    }
  }

  const NodeLayout& layout_;
  Medium& medium_;
  bool sensesFarther_;
};

}  // namespace cidc::CIDC_ISA
