#pragma once

#include "road/prelude.h"

namespace cidc::CIDC_ISA {

// What became of one packet, as rows of its sender. None of them holds the sender.
struct Outcome {
  void resize(std::size_t span) {
    for (std::vector<Word>* row : {&inRange, &sensed, &decoded}) row->assign(span, 0);
    for (std::vector<Word>& row : lost) row.assign(span, 0);
  }

  std::vector<Word> inRange;
  std::vector<Word> sensed;
  std::vector<Word> decoded;
  std::array<std::vector<Word>, kLosses> lost;  // in range, and exclusive
  unsigned causes = 0;                          // bit c is set if lost[c] is filled in and matters
};

}  // namespace cidc::CIDC_ISA
