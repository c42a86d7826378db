// The frames that hold the channel, as a queue in the order of their starts. A frame leaves a mark
// on each word of its window, and a word's marks form a chain, the last to end first. So a frame
// meets only those that touch the same tiles, in a scene of any size and shape.
#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

// A frame at the nodes of one word.
struct Mark {
  Word reached;  // the others within range
  Word busy;     // those whose busy ratio counts it, the sender too
  Word covered;  // reached by a frame that overlaps it
  Ns nextEndNs;  // of the next mark of the chain, which is only valid while that holds the channel
  std::uint32_t next;
  std::uint32_t slot;  // of its frame
};

// The same for what only some frames have.
struct Causes {
  Word sending;  // those who send during it
  Word spoiled;  // these two are for the radio
  Word sensed;
};

struct Frame {
  Packet packet;
  Shape shape;
  std::uint32_t number = 0;
  std::uint32_t logged = 0;  // its number in the log of those who listen
  Node node = 0;
  std::uint16_t column = 0;   // of its sender
  std::uint16_t columns = 0;  // those after them are padding
  bool hasCauses = false;
  Ns startNs = 0;
  std::int64_t tick = 0;
  const std::uint32_t* window = nullptr;
  Mark* marks = nullptr;     // by column
  Causes* causes = nullptr;  // unset until it has them

  [[nodiscard]] Ns endNs() const { return startNs + shape.txNs; }
  [[nodiscard]] Word senderIn(std::size_t w) const { return w == column ? bitOf(node) : 0; }
  [[nodiscard]] bool collided() const { return (marks[column].covered & bitOf(node)) != 0; }

  void clearCauses(std::size_t span) {
    if (!std::exchange(hasCauses, true)) std::fill_n(causes, span, Causes{});
  }
};

class Medium {
 public:
  explicit Medium(const NodeLayout& layout) : layout_(layout) {}

  [[nodiscard]] std::uint32_t size() const { return next_ - oldest_; }
  [[nodiscard]] Frame& frame(std::uint32_t number) { return frames_[number & mask_]; }
  [[nodiscard]] Frame& frameOf(const Mark& mark) { return frames_[mark.slot]; }
  // The frame must have them.
  [[nodiscard]] Causes& causesOf(const Mark& mark) {
    return causes_[static_cast<std::size_t>(&mark - marks_.data())];
  }
  [[nodiscard]] Frame& oldest(std::uint32_t skip = 0) { return frame(oldest_ + skip); }
  void removeOldest() { ++oldest_; }
  void prefetch(std::size_t word) const { cidc::prefetch(&marks_[heads_[word].next]); }

  // The radio fills in whom it keeps busy. Then it is launched.
  Frame& add(const Packet& packet, Shape shape, Ns startNs, Node node) {
    if (size() > mask_) [[unlikely]]
      rebuild(2 * frames_.size(), nullptr);
    Frame& added = frame(next_);
    const NodeInfo info = layout_.info(node);
    added.packet = packet;
    added.shape = shape;
    added.number = next_++;
    added.node = node;
    added.column = info.column;
    added.hasCauses = false;
    added.startNs = startNs;
    added.tick = layout_.tick;
    added.window = layout_.windows + info.windowAt;
    added.columns = static_cast<std::uint16_t>(Partition::lengthOf(added.window));
    const Word* near = layout_.near(node);
    for (const std::size_t w : columnsOf(layout_.span)) added.marks[w].reached = near[w];
    return added;
  }

  // Calls `visit(mark, endNs)` for a word's marks that end after `sinceNs`, until it returns false.
  template <typename Visit>
  void forEachMark(std::size_t word, Ns sinceNs, Visit visit) {
    std::uint32_t next = heads_[word].next;
    for (Ns endNs = heads_[word].endNs; endNs > sinceNs;) {
      Mark& mark = marks_[next];
      if (!visit(mark, endNs)) return;
      endNs = mark.nextEndNs;
      next = mark.next;
    }
  }

  // Whose channel a frame keeps busy: `whole(word, nodes)` throughout, and `from(word, nodes, ns)`
  // once earlier frames are over, which may be after its own end.
  template <typename Whole, typename From>
  struct BusyNodes {
    Whole whole;
    From from;
  };

  // For a frame that is yet to be launched, calls `busy(word, nodes, fromNs)`.
  template <typename Busy>
  void forEachBusy(const Frame& frame, Busy busy) {
    const auto whole = [&](std::size_t word, Word nodes) { busy(word, nodes, frame.startNs); };
    for (const std::size_t w : columnsOf(frame.columns))
      meet(frame, w, BusyNodes<decltype(whole), Busy>{whole, busy}, [](Mark&) {});
  }

  // Puts the frame into the chains.
  template <typename Whole, typename From>
  void launch(const Frame& frame, Whole whole, From from) {
    const BusyNodes<Whole, From> busy{whole, from};
    for (const std::size_t w : columnsOf(frame.columns)) {
      const Word reached = frame.marks[w].reached;
      Word covered = 0;
      meet(frame, w, busy, [&](Mark& other) {
        other.covered |= reached;
        covered |= other.reached;
      });
      frame.marks[w].covered = covered;
    }
    link(frame);
  }

  void renumber(Renumbering& move) { rebuild(std::max<std::size_t>(frames_.size(), 4), &move); }

 private:
  struct Head {
    Ns endNs = -kNever;
    std::uint32_t next = 0;
  };

  template <typename Busy, typename Visit>
  void meet(const Frame& frame, std::size_t w, Busy busy, Visit visit) {
    const std::size_t word = frame.window[w];
    Word idle = frame.marks[w].busy;
    forEachMark(word, frame.startNs, [&](Mark& other, Ns endNs) {
      visit(other);
      busy.from(word, idle & other.busy, endNs);
      idle &= ~other.busy;
      return true;
    });
    busy.whole(word, idle);
  }

  void link(const Frame& frame) {
    const Ns endNs = frame.endNs();
    const auto first = static_cast<std::uint32_t>((frame.number & mask_) * spanOf(layout_));
    Head* const heads = heads_.data();
    Mark* const marks = frame.marks;
    for (const std::size_t w : columnsOf(frame.columns)) {
      Head& head = heads[frame.window[w]];
      const auto index = first + static_cast<std::uint32_t>(w);
      if (head.endNs > endNs) [[unlikely]] {
        linkLater(marks_[head.next], index, endNs);
        continue;
      }
      marks[w].nextEndNs = std::exchange(head.endNs, endNs);
      marks[w].next = std::exchange(head.next, index);
    }
    heads_.back().endNs = -kNever;  // of the word that pads windows
  }

  // For a mark that ends before the first of its chain.
  [[gnu::noinline]] void linkLater(Mark& first, std::uint32_t index, Ns endNs) {
    Mark* before = &first;
    while (before->nextEndNs > endNs) before = &marks_[before->next];
    marks_[index].nextEndNs = std::exchange(before->nextEndNs, endNs);
    marks_[index].next = std::exchange(before->next, index);
  }

  [[gnu::noinline]] void rebuild(std::size_t capacity, Renumbering* move) {
    const std::size_t span = spanOf(layout_);
    const std::vector<Frame> frames = std::exchange(frames_, std::vector<Frame>(capacity));
    const AlignedVector<Mark> marks =
        std::exchange(marks_, AlignedVector<Mark>(capacity * span, Mark{}));
    const AlignedVector<Causes> causes =
        std::exchange(causes_, AlignedVector<Causes>(capacity * span, Causes{}));
    const std::uint32_t mask = std::exchange(mask_, static_cast<std::uint32_t>(capacity - 1));
    heads_.assign(layout_.words, Head{});
    for (std::uint32_t number = oldest_; number != next_; ++number)
      frame(number) = frames[number & mask];
    for (std::uint32_t slot = 0; slot < capacity; ++slot) {
      frames_[slot].marks = &marks_[slot * span];
      frames_[slot].causes = &causes_[slot * span];
      for (std::size_t w = 0; w < span; ++w) frames_[slot].marks[w].slot = slot;
    }
    for (std::uint32_t number = oldest_; number != next_; ++number) {
      carry(frames[number & mask], frame(number), move);
      link(frame(number));
    }
  }

  void carry(const Frame& old, Frame& copy, Renumbering* move) {
    if (move != nullptr) {
      move->select(old.node);
      copy.node = move->newNode[old.node];
      copy.window = layout_.window(copy.node);
      copy.columns = static_cast<std::uint16_t>(Partition::lengthOf(copy.window));
      copy.column = layout_.info(copy.node).column;
    }
    for (std::size_t w = 0; w < old.columns; ++w) {
      const auto take = [&](const auto* from, auto* to, auto row) {
        const auto add = [&](std::size_t column, Word nodes) { to[column].*row |= nodes; };
        if (move == nullptr) return add(w, from[w].*row);
        move->move(w, from[w].*row, add, [](Node) {});
      };
      for (const auto row : {&Mark::reached, &Mark::busy, &Mark::covered})
        take(old.marks, copy.marks, row);
      if (!old.hasCauses) continue;
      for (const auto row : {&Causes::sending, &Causes::spoiled, &Causes::sensed})
        take(old.causes, copy.causes, row);
    }
  }

  const NodeLayout& layout_;
  std::vector<Frame> frames_;  // a ring, by frame number
  AlignedVector<Mark> marks_;
  AlignedVector<Causes> causes_;
  AlignedVector<Head> heads_;  // by word
  std::uint32_t mask_ = 0;
  std::uint32_t oldest_ = 0;
  std::uint32_t next_ = 0;
};

}  // namespace cidc::CIDC_ISA
