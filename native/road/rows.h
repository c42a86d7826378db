// Rows of seats. Where the loop is compiled for one span, every loop over a row unrolls.
#pragma once

#include "road/prelude.h"

namespace cidc::CIDC_ISA {

inline constexpr std::size_t kSpan = CIDC_SPAN;  // 0 for any

inline std::size_t spanOf(const Seating& seating) { return kSpan != 0 ? kSpan : seating.span; }

// One row per seat.
class Rows {
 public:
  void reset(const Seating& seating) {
    span_ = seating.span;
    words_.assign(seating.size() * span_, 0);
  }
  Word* operator[](Seat seat) { return &words_[seat * span()]; }
  const Word* operator[](Seat seat) const { return &words_[seat * span()]; }
  void prefetch(Seat seat) const { cidc::prefetch((*this)[seat], span()); }

 private:
  [[nodiscard]] std::size_t span() const { return kSpan != 0 ? kSpan : span_; }

  std::size_t span_ = 0;
  Bulk<Word> words_;
};

// A row to work in.
class Scratch {
 public:
  void resize(std::size_t span) { any_.assign(kSpan != 0 ? 0 : span, 0); }
  Word* data() { return kSpan != 0 ? fixed_.data() : any_.data(); }
  [[nodiscard]] const Word* data() const { return kSpan != 0 ? fixed_.data() : any_.data(); }
  Word& operator[](std::size_t w) { return data()[w]; }
  Word operator[](std::size_t w) const { return data()[w]; }

 private:
  std::array<Word, kSpan> fixed_{};
  std::vector<Word> any_;
};

}  // namespace cidc::CIDC_ISA
