// Back-off without stepping. A waiting packet has the mini-slot in which it will be sent if its
// channel stays as it is, and each frame that it senses puts that off.
#pragma once

#include "loops/road/medium.h"

namespace cidc::CIDC_ISA {

class Counters {
 public:
  explicit Counters(const NodeLayout& layout) : layout_(layout) {}

  [[nodiscard]] const NodeSet& waiting() const { return waiting_; }
  [[nodiscard]] const Packet& packetOf(Node node) const { return packets_[node]; }

  void prefetch(Node node) const {
    cidc::prefetch(&clocks_[node]);
    wheel_.prefetch(node);
  }

  // For those whom a frame of this node is about to freeze.
  void prefetchNear(Node node) const {
    const std::uint32_t* window = layout_.window(node);
    const Word* audible = layout_.audible(node);
    const auto frozen = [&](std::size_t w) { return waiting_.word(window[w]) & audible[w]; };
    forEachNodeOf(window, Partition::lengthOf(window), frozen,
                  [&](Node other) { cidc::prefetch(&clocks_[other]); });
  }

  // Nothing is sent before this.
  [[nodiscard]] MiniSlot earliest() const { return wheel_.earliest(); }

  void start(const Packet& packet, Node node, MiniSlot now, MiniSlot busyUntil,
             std::uint32_t counter) {
    const MiniSlot due = std::max(now + 1, busyUntil) + counter - 1;
    packets_[node] = packet;
    clocks_[node] = {due, busyUntil};
    wheel_.add(node, due, now);
    waiting_.add(node);
  }

  void cancel(Node node) {
    wheel_.remove(node);
    waiting_.remove(node);
  }

  // The nodes whose counters end at earliest().
  std::span<const Node> popEarliest() {
    const MiniSlot now = wheel_.earliest();
    std::size_t count = 0;
    wheel_.popEarliest(
        [&](Node node) {
          if (clocks_[node].due != now) {
            wheel_.add(node, clocks_[node].due, now);
            return;
          }
          waiting_.remove(node);
          ended_[count++] = node;
        },
        [&](Node node) { prefetch(node); });
    return {ended_.data(), count};
  }

  // A busy period, as one vehicle sees it.
  struct Busy {
    MiniSlot from;  // its first mini-slot that is not a count
    MiniSlot end;
  };

  // Those who sense the frame lose the counts that its busy period, `busyFor(node)`, adds to their
  // view.
  template <typename BusyFor>
  void freeze(const Frame& frame, BusyFor busyFor) {
    const auto frozen = [&](std::size_t w) {
      return waiting_.word(frame.window[w]) & frame.marks[w].sensed;
    };
    forEachNodeOf(frame.window, frame.columns, frozen, [&](Node node) {
      Clock& clock = clocks_[node];
      const Busy busy = busyFor(node);
      const MiniSlot end = std::max(busy.end, clock.busyUntil);
      clock = {clock.due + end - std::max(busy.from, clock.busyUntil), end};
    });
  }

  // No counter ends before `now`.
  void renumber(const Renumbering& move, MiniSlot now) {
    const PerNode<Packet> packets = std::exchange(packets_, {});
    packets_.reset(layout_);
    const AlignedVector<Clock> clocks = std::exchange(clocks_, AlignedVector<Clock>(layout_.size));
    wheel_ = TimingWheel(layout_.size, kWheelSlots, layout_.isHuge);
    ended_.resize(layout_.size);
    for (Node old = 0; old < move.from.size; ++old) {
      if (!waiting_.has(old)) continue;
      packets_[move.newNode[old]] = packets[old];
      clocks_[move.newNode[old]] = clocks[old];
      wheel_.add(move.newNode[old], clocks[old].due, now);
    }
    waiting_ = move.moved(waiting_);
  }

 private:
  static constexpr std::size_t kWheelSlots = 2048;

  struct Clock {
    MiniSlot due = 0;
    MiniSlot busyUntil = 0;
  };

  const NodeLayout& layout_;
  PerNode<Packet> packets_;
  AlignedVector<Clock> clocks_;
  TimingWheel wheel_{0, 0};  // of nodes
  NodeSet waiting_;
  std::vector<Node> ended_;
};

}  // namespace cidc::CIDC_ISA
