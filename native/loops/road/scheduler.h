// The waiting messages, each filed under the time at which channel access may next grant it. So
// idle time costs nothing.
#pragma once

#include "loops/road/medium.h"

namespace cidc::CIDC_ISA {

template <ChannelAccess Method>
class Scheduler {
 public:
  using Backoff = typename Method::Backoff;

  explicit Scheduler(const NodeLayout& layout) : layout_(layout) {}

  [[nodiscard]] const NodeSet& waiting() const { return waiting_; }
  [[nodiscard]] const Packet& packetOf(Node node) const { return packets_[node]; }

  void prefetch(Node node) const {
    cidc::prefetch(&backoffs_[node]);
    timers_.prefetch(node);
  }

  // For those whom a frame of this node is about to put off.
  void prefetchNear(Node node) const {
    const std::uint32_t* window = layout_.window(node);
    const Word* audible = layout_.audible(node);
    const auto near = [&](std::size_t w) { return waiting_.word(window[w]) & audible[w]; };
    forEachNodeOf(window, Partition::lengthOf(window), near,
                  [&](Node other) { cidc::prefetch(&backoffs_[other]); });
  }

  // Nothing is sent before this.
  [[nodiscard]] Step earliest() const { return timers_.earliest(); }

  void add(const Packet& packet, Node node, Backoff backoff) {
    packets_[node] = packet;
    backoffs_[node] = backoff;
    timers_.add(node, backoff.due, stepOf<Method>(packet.generatedNs));
    waiting_.add(node);
  }

  void remove(Node node) {
    timers_.remove(node);
    waiting_.remove(node);
  }

  // Takes out the nodes that send at earliest(), as `grant(node, backoff)` decides.
  template <typename Grant>
  std::span<const Node> popEarliest(Grant grant) {
    const Step now = timers_.earliest();
    std::size_t count = 0;
    timers_.popEarliest(
        [&](Node node) {
          if (!grant(node, backoffs_[node])) {
            timers_.add(node, backoffs_[node].due, now);
            return;
          }
          waiting_.remove(node);
          granted_[count++] = node;
        },
        [&](Node node) { prefetch(node); });
    return {granted_.data(), count};
  }

  // Calls `visit(node, backoff)` for those who wait, of a frame's row `nodesOf(column)`.
  template <typename Nodes, typename Visit>
  void forEachWaiting(const Frame& frame, Nodes nodesOf, Visit visit) {
    const auto waits = [&](std::size_t w) { return waiting_.word(frame.window[w]) & nodesOf(w); };
    forEachNodeOf(frame.window, frame.columns, waits,
                  [&](Node node) { visit(node, backoffs_[node]); });
  }

  // Nobody is due before `now`.
  void renumber(const Renumbering& move, Ns now) {
    const PerNode<Packet> packets = std::exchange(packets_, {});
    packets_.reset(layout_);
    const auto backoffs = std::exchange(backoffs_, AlignedVector<Backoff>(layout_.size));
    timers_ = Timers(layout_.size, kWheelSteps, layout_.isHuge);
    granted_.resize(layout_.size);
    for (Node old = 0; old < move.from.size; ++old) {
      if (!waiting_.has(old)) continue;
      packets_[move.newNode[old]] = packets[old];
      backoffs_[move.newNode[old]] = backoffs[old];
      timers_.add(move.newNode[old], backoffs[old].due, stepOf<Method>(now));
    }
    waiting_ = move.moved(waiting_);
  }

 private:
  using Timers = std::conditional_t<(Method::kStepNs >= 1000), TimingWheel, TimerQueue>;
  static constexpr std::size_t kWheelSteps = 2048;

  const NodeLayout& layout_;
  PerNode<Packet> packets_;
  AlignedVector<Backoff> backoffs_;
  Timers timers_{0, 0};  // of nodes
  NodeSet waiting_;
  std::vector<Node> granted_;
};

}  // namespace cidc::CIDC_ISA
