// The disk radio, 64 receivers at a time. Its plain twin is radio/disk.h.
#pragma once

#include "road/air.h"
#include "road/neighbours.h"
#include "road/outcome.h"

namespace cidc::CIDC_ISA {

class BulkDisk {
 public:
  BulkDisk(const Round& /*round*/, const Seating& seating, const Neighbours& neighbours,
           Air& /*air*/)
      : seating_(seating), neighbours_(neighbours) {}

  // Fills in who senses a new frame.
  void sense(Frame& frame) const {
    const Word* audible = neighbours_.audible(frame.seat);
    for (std::size_t w = 0; w < seating_.span; ++w)
      frame.cells[w].sensed = audible[w] | frame.cells[w].sender;
  }

  // Notes in one word of `victim` what an overlapping frame does to it.
  static void spoil(Cell& victim, const Cell& other, bool otherIsInRange) {
    victim.sending |= other.sender;
    victim.direct |= otherIsInRange ? other.reached : 0;
    victim.hidden |= other.reached;
  }

  void decode(const Frame& frame, Outcome& outcome) const {
    Word anyHidden = 0;
    for (std::size_t w = 0; w < seating_.span; ++w) {
      const Cell& cell = frame.cells[w];
      const Word inRange = cell.reached & ~cell.sender;
      outcome.inRange[w] = inRange;
      outcome.decoded[w] = inRange & ~cell.hidden;
      outcome.lost[Hidden][w] = inRange & cell.hidden & ~cell.direct & ~cell.sending;
      anyHidden |= inRange & cell.hidden;
    }
    outcome.causes = anyHidden != 0 ? 1U << Hidden : 0;
    if (!frame.collided && !anySending(frame)) return;
    outcome.causes |= (1U << ReceiverSending) | (1U << Direct);
    for (std::size_t w = 0; w < seating_.span; ++w) {
      const Cell& cell = frame.cells[w];
      outcome.lost[ReceiverSending][w] = outcome.inRange[w] & cell.sending;
      outcome.lost[Direct][w] = outcome.inRange[w] & cell.direct & ~cell.sending;
    }
  }

 private:
  // Without a collision this happens only when the two frames began in different ticks.
  [[nodiscard]] bool anySending(const Frame& frame) const {
    Word any = 0;
    for (std::size_t w = 0; w < seating_.span; ++w) {
      any |= frame.cells[w].sending & frame.cells[w].reached;
    }
    return any != 0;
  }

  const Seating& seating_;
  const Neighbours& neighbours_;
};

}  // namespace cidc::CIDC_ISA
