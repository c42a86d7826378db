// The disk radio, 64 receivers at a time. Its plain twin is radio/disk.h. A frame is spoiled where
// one that its sender sensed covers it.
#pragma once

#include "loops/road/medium.h"
#include "radio/outcome.h"

namespace cidc::CIDC_ISA {

class BulkDisk {
 public:
  BulkDisk(const Round& round, const NodeLayout& layout, Medium& medium)
      : layout_(layout),
        medium_(medium),
        sensesFarther_(round.scenario.sensingMm > round.scenario.rangeMm) {}

  // Fills in who senses a new frame.
  void sense(const Frame& frame) const {
    const Word* audible = layout_.audible(frame.node);
    for (const std::size_t w : columnsOf(layout_.span))
      frame.marks[w].sensed = audible[w] | (w == frame.column ? bitOf(frame.node) : 0);
  }

  void launched(Frame& frame) {
    // Within one tick, a sender that the new frame touches is one whose frame touches the new
    // sender.
    const bool isSymmetric = medium_.oldest().tick == frame.tick;
    if (frame.collided() || sensesFarther_ || !isSymmetric) [[unlikely]]
      findColliders(frame, isSymmetric);
  }

  void decode(const Frame& frame, Outcome& outcome) const {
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

  static void renumber() {}

 private:
  [[gnu::noinline]] void findColliders(Frame& frame, bool isSymmetric) {
    const std::size_t end = isSymmetric ? frame.column + 1U : spanOf(layout_);
    for (std::size_t w = isSymmetric ? frame.column : 0; w < end; ++w) {
      const Mark& own = frame.marks[w];
      medium_.forEachMark(frame.window[w], frame.startNs(), [&](const Mark& mark, Ns /*endNs*/) {
        Frame& other = medium_.frameOf(mark);
        const auto touches = [&](const Mark& toucher, Node node) {
          return node / 64 == frame.window[w] &&
                 ((toucher.reached | toucher.sensed) & bitOf(node)) != 0;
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
      return (other.marks[column].sensed & bitOf(sender.node)) != 0 ? ~Word{0} : 0;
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
