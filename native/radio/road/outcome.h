#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

// What became of one packet, as rows of its sender.
struct Outcome {
  void resize(std::size_t span) {
    inRange.resize(span);
    decoded.resize(span);
    for (Scratch& row : lost) row.resize(span);
  }

  const float* powersMw = nullptr;  // 64 to a column, at those who listened; null on the disk
  Scratch inRange;
  Scratch decoded;
  // In range, and exclusive. Those who are in none and do not decode are lost to hidden terminals.
  std::array<Scratch, kLosses> lost;
  unsigned causes = 0;  // bit c is set if lost[c] is filled in, which that of Hidden never is
};

}  // namespace cidc::CIDC_ISA
