// The frames that hold the channel. All last K mini-slots, so they form a queue. Each word of seats
// also chains the frames that touch it, newest first, which finds nearby frames on any length of
// road.
#pragma once

#include "road/prelude.h"

namespace cidc::CIDC_ISA {

// One word of a frame's rows. The sender is in `reached` and `sensed`.
struct Cell {
  Word sender;
  Word reached;  // within range
  Word sensed;
  Word sending;  // the seats that an overlapping frame spoils, by cause
  Word direct;
  Word hidden;
  std::uint64_t previous;  // the number of the last frame before it to touch this word
};

struct Frame {
  Packet packet;
  MiniSlot start;
  std::int64_t tick;
  Seat seat;
  std::uint32_t base;
  bool collided;
  Cell* cells;
};

class Air {
 public:
  explicit Air(const Seating& seating) : seating_(seating) {}

  [[nodiscard]] bool empty() const { return oldest_ == next_; }
  [[nodiscard]] Frame& oldest() { return frame(oldest_); }
  [[nodiscard]] Frame& frame(std::uint64_t number) { return frames_[number & mask_]; }
  [[nodiscard]] std::uint64_t newest() const { return next_ - 1; }
  void removeOldest() { ++oldest_; }

  // The caller fills its cells, then calls chain() for each.
  Frame& add(const Packet& packet, MiniSlot start, std::int64_t tick, Seat seat) {
    if (next_ - oldest_ == frames_.size()) rebuild(2 * frames_.size(), nullptr);
    Frame& added = frame(next_++);
    added = {packet, start, tick, seat, seating_.base[seat], false, added.cells};
    return added;
  }

  // Links word `w` of the newest frame. `visit` gets each earlier frame in that word that started
  // after `since`, newest first, with its cell.
  template <typename Visit>
  void chain(Frame& newest, std::size_t w, MiniSlot since, Visit visit) {
    const std::size_t word = newest.base + w;
    std::uint64_t number = newest.cells[w].previous = latest_[word];
    latest_[word] = next_ - 1;
    while (number >= oldest_) {
      Frame& other = frame(number);
      if (other.start <= since) break;
      Cell& cell = other.cells[word - other.base];
      visit(other, cell);
      number = cell.previous;
    }
  }

  [[nodiscard]] bool reaches(const Frame& from, Seat seat) const {
    const std::size_t w = std::size_t{seat / 64} - from.base;
    return w < seating_.span && (from.cells[w].reached & bitOf(seat)) != 0;
  }

  // The start of the newest frame that the seat senses, of those up to `latest`, or -kNever.
  [[nodiscard]] MiniSlot lastSensed(Seat seat, MiniSlot latest = kNever) {
    for (std::uint64_t number = latest_[seat / 64]; number >= oldest_;) {
      const Frame& other = frame(number);
      const Cell& cell = other.cells[seat / 64 - other.base];
      if ((cell.sensed & bitOf(seat)) != 0 && other.start <= latest) return other.start;
      number = cell.previous;
    }
    return -kNever;
  }

  void reseat(const Reseating& move) { rebuild(std::max<std::size_t>(frames_.size(), 4), &move); }

 private:
  void rebuild(std::size_t capacity, const Reseating* move) {
    const std::size_t span = seating_.span;
    std::vector<Frame> frames(capacity);
    std::vector<Cell> cells(capacity * span);
    for (std::size_t i = 0; i < capacity; ++i) frames[i].cells = &cells[i * span];
    latest_.assign(seating_.words, 0);
    for (std::uint64_t number = oldest_; number < next_; ++number) {
      const Frame& old = frame(number);
      Frame& copy = frames[number & (capacity - 1)];
      Cell* into = copy.cells;
      copy = old;
      copy.cells = into;
      if (move == nullptr) {
        std::copy_n(old.cells, span, into);
      } else {
        moveFrame(*move, old, copy);
      }
      for (std::size_t w = 0; w < span; ++w) {
        into[w].previous = latest_[copy.base + w];
        latest_[copy.base + w] = number;
      }
    }
    frames_ = std::move(frames);
    cells_ = std::move(cells);
    mask_ = capacity - 1;
  }

  static void moveFrame(const Reseating& move, const Frame& old, Frame& copy) {
    copy.seat = move.newSeat[old.seat];
    copy.base = move.to.base[copy.seat];
    std::vector<Word> from(move.from.span);
    for (Word Cell::*field : {&Cell::sender, &Cell::reached, &Cell::sensed, &Cell::sending,
                              &Cell::direct, &Cell::hidden}) {
      for (std::size_t w = 0; w < from.size(); ++w) from[w] = old.cells[w].*field;
      std::vector<Word> to(move.to.span);
      move.moveRow(old.seat, from.data(), to.data(), [](Seat) {});
      for (std::size_t w = 0; w < to.size(); ++w) copy.cells[w].*field = to[w];
    }
  }

  const Seating& seating_;
  std::vector<Frame> frames_;  // a ring, by frame number
  std::vector<Cell> cells_;
  std::vector<std::uint64_t> latest_;  // by word; frames are numbered from 1
  std::uint64_t mask_ = 0;
  std::uint64_t oldest_ = 1;
  std::uint64_t next_ = 1;
};

}  // namespace cidc::CIDC_ISA
