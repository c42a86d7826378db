// The table estimator turned inside out. Instead of scanning its table when it needs an estimate,
// each vehicle keeps a running count of awaited messages. A sender raises the counts of all who
// know it when its message falls due, and lowers them when they receive it, forget it, or give up.
//
// Rows hold only what a sender's neighbours know of its *current* offset. Knowledge of an older
// offset, of a vehicle that is gone, or of one outside the window goes to the plain Table, whose
// count is added.
#pragma once

#include "estimator/last_heard.h"
#include "estimator/node_counts.h"

namespace cidc::CIDC_ISA {

class BulkTable {
 public:
  BulkTable(Table& plain, const Round& round, const NodeLayout& layout,
            const std::vector<Node>& nodes)
      : plain_(plain),
        layout_(layout),
        nodes_(nodes),
        cycleNs_(round.timing.cycleNs),
        heard_(layout),
        identities_(nodes.size()) {}

  void warmUp(Node sender, const Word* neighbours, const Packet& before) {
    heard_.add(sender, neighbours, {0, before.generatedNs});
    std::copy_n(neighbours, spanOf(layout_), known_[sender]);
  }

  void prefetch(Node node) const {
    cidc::prefetch(&senders_[node]);
    heard_.prefetch(node);
    known_.prefetch(node);
  }
  void prefetchCohorts(Node node) const { heard_.prefetchCohorts(node); }

  void prefetchCounts(const std::uint32_t* window) {
    for (const std::size_t w : columnsOf(layout_.span)) awaited_.prefetch(window[w]);
  }

  void beginCycle(Ns now) {
    if (plain_.horizonNs() > 0) return;
    countsFromNs_ = now;
    awaited_.reset(layout_.words);
  }

  std::uint32_t estimate(const Packet& packet, Node node) {
    catchUp(packet.generatedNs);
    return 1U + awaited_[node] +
           (packet.generatedNs < senders_[node].plainUntilNs ? countPlain(packet, node) : 0);
  }

  // The sender's offset comes round, and its neighbours await a message from now on.
  void fallDue(Vehicle vehicle, Node node, Ns now) {
    catchUp(now);
    Sender& sender = senders_[node];
    forget(node, now);
    const Word* known = known_[node];
    const Counted before = counted(sender, node);
    awaited_.add<1>(layout_.window(node), layout_.span,
                    [=](std::size_t w) { return known[w] & ~before.of(w); });
    sender.dueNs = now;
    if (plain_.horizonNs() > 0) {
      givingUp_.push_back({now + plain_.horizonNs(), vehicle});
      wakeNs_ = std::min(wakeNs_, now + plain_.horizonNs());
    }
    setAlarm(node, now);
  }

  void hear(const Packet& packet, Node node, const std::uint32_t* window, const Word* receivers,
            Ns now) {
    const Sender& sender = senders_[node];
    if (packet.generatedNs < sender.retiredNs) {
      storePlain(node, receivers, {packet.vehicle, packet.identity, packet.generatedNs, now});
      return;
    }
    Word* known = known_[node];
    if (sender.dueNs >= countsFromNs_) [[likely]] {
      if (packet.generatedNs == sender.dueNs) [[likely]] {
        awaited_.add<-1>(window, layout_.span,
                         [=](std::size_t w) { return receivers[w] & known[w]; });
      } else {
        // An overtaken message tells its receivers of a sender whose next message is already due.
        awaited_.add<1>(window, layout_.span,
                        [=](std::size_t w) { return receivers[w] & ~known[w]; });
      }
    }
    for (const std::size_t w : columnsOf(layout_.span)) known[w] |= receivers[w];
    heard_.hear(node, receivers, {now, packet.generatedNs});
    // Otherwise fallDue() has set the alarm already, for a time that can only have moved later.
    if (plain_.timeoutNs() <= cycleNs_) setAlarm(node, now);
  }

  // The vehicle stops using its offset. Its neighbours go on expecting it until they forget.
  void retire(Vehicle vehicle, Ns now) {
    const Node node = nodes_[vehicle];
    Sender& sender = senders_[node];
    giveUp(node);
    heard_.removeUpTo(node, kNever, [&](const Word* row, LastMessage last) {
      storePlain(node, row, {vehicle, identities_[vehicle], last.generatedNs, last.heardNs});
    });
    std::fill_n(known_[node], spanOf(layout_), 0);
    sender.retiredNs = now;
  }

  // A newcomer takes the place of a retired vehicle, and knows nobody.
  void replace(Vehicle vehicle) {
    const Node node = nodes_[vehicle];
    ++identities_[vehicle];
    awaited_.clear(node);
    std::vector<Word> row(spanOf(layout_));
    for (const std::uint32_t word : layout_.partition->nearWords[node / 64]) {
      for (Node other = 64 * word; other < std::min(layout_.size, 64 * word + 64); ++other) {
        if (!knows(node, other)) continue;
        const std::size_t w = columnOf(other, node);
        known_[other][w] &= ~bitOf(node);
        row[w] = bitOf(node);
        heard_.remove(other, row.data());
        row[w] = 0;
      }
    }
  }

  void renumber(Renumbering& move) {
    const PerNode<Sender> senders = std::exchange(senders_, {});
    senders_.reset(layout_);
    for (const Node old : move.from.inStorageOrder) {
      if (move.newNode[old] != kNoNode) senders_[move.newNode[old]] = senders[old];
    }
    heard_.renumber(move, [&](Node sender, Node receiver, LastMessage last) {
      if (move.newNode[receiver] == kNoNode) return;
      const Vehicle vehicle = move.from.vehicle[sender];
      storePlain(move.from.vehicle[receiver],
                 {vehicle, identities_[vehicle], last.generatedNs, last.heardNs});
    });
    known_.reset(layout_);
    awaited_.reset(layout_.words);
    for (const Node node : layout_.inStorageOrder) {
      heard_.listed(node, known_[node]);
      adjust<1>(node, known_[node]);
    }
  }

 private:
  struct Sender {
    Ns dueNs = -kNever;   // of the message that its neighbours await
    Ns retiredNs = 0;     // messages from before this carry an old offset
    Ns alarmNs = 0;       // of its latest entry in alarms_
    Ns plainUntilNs = 0;  // as a receiver: its plain table has live entries until then
  };

  struct Timer {
    Ns timeNs;
    Vehicle vehicle;
    bool operator>(const Timer& other) const { return timeNs > other.timeNs; }
  };

  // The receivers whose counts now include a sender.
  struct Counted {
    const Word* known;
    const Word* fresh;
    Word awaited;
    Word delivered;
    [[nodiscard]] Word of(std::size_t w) const {
      return known[w] & awaited & ~(fresh[w] & delivered);
    }
  };

  [[nodiscard]] Counted counted(const Sender& sender, Node node) const {
    return {known_[node], heard_.fresh(node), sender.dueNs >= countsFromNs_ ? ~Word{0} : 0,
            heard_.latest(node).generatedNs == sender.dueNs ? ~Word{0} : 0};
  }

  [[nodiscard]] std::size_t columnOf(Node owner, Node node) const {
    return layout_.partition->columnOf(layout_.window(owner), node);
  }

  // Changes the counts of those of these receivers that await the sender.
  template <int kStep>
  void adjust(Node node, const Word* receivers) {
    const Counted now = counted(senders_[node], node);
    awaited_.add<kStep>(layout_.window(node), layout_.span,
                        [=](std::size_t w) { return receivers[w] & now.of(w); });
  }

  void giveUp(Node node) {
    adjust<-1>(node, known_[node]);
    senders_[node].dueNs = -kNever;
  }

  void catchUp(Ns now) {
    if (now < wakeNs_) return;
    runTimers(now);
    wakeNs_ = std::min(givingUp_.empty() ? kNever : givingUp_.front().timeNs,
                       alarms_.empty() ? kNever : alarms_.top().timeNs);
  }

  [[gnu::noinline]] void runTimers(Ns now) {
    for (; !givingUp_.empty() && givingUp_.front().timeNs <= now; givingUp_.pop_front()) {
      const Timer timer = givingUp_.front();
      const Node node = nodes_[timer.vehicle];
      if (node != kNoNode && senders_[node].dueNs + plain_.horizonNs() == timer.timeNs)
        giveUp(node);
    }
    while (!alarms_.empty() && alarms_.top().timeNs <= now) {
      const Node node = nodes_[alarms_.top().vehicle];
      alarms_.pop();
      if (node == kNoNode || senders_[node].dueNs < countsFromNs_) continue;
      forget(node, now);
      setAlarm(node, now);
    }
  }

  void forget(Node node, Ns now) {
    if (heard_.oldestNs(node) + plain_.timeoutNs() > now) return;
    forgetNow(node, now);
  }

  [[gnu::noinline]] void forgetNow(Node node, Ns now) {
    heard_.removeUpTo(node, now - plain_.timeoutNs(), [&](const Word* row, LastMessage) {
      adjust<-1>(node, row);
      for (const std::size_t w : columnsOf(layout_.span)) known_[node][w] &= ~row[w];
    });
  }

  // fallDue() forgets once a cycle. An alarm covers a timeout that runs out in between.
  void setAlarm(Node node, Ns now) {
    Sender& sender = senders_[node];
    const Ns timeNs = heard_.oldestNs(node) + plain_.timeoutNs();
    if (timeNs > sender.dueNs + cycleNs_ || timeNs <= now || timeNs == sender.alarmNs) return;
    sender.alarmNs = timeNs;
    addAlarm({timeNs, layout_.vehicle[node]});
  }

  [[gnu::noinline]] void addAlarm(Timer timer) {
    alarms_.push(timer);
    wakeNs_ = std::min(wakeNs_, timer.timeNs);
  }

  [[nodiscard]] bool knows(Node receiver, Node sender) const {
    const std::size_t w = columnOf(sender, receiver);
    return w < spanOf(layout_) && (known_[sender][w] & bitOf(receiver)) != 0;
  }

  [[gnu::noinline]] void storePlain(Vehicle receiver, const Table::Entry& entry) {
    plain_.store(receiver, entry);
    Ns& until = senders_[nodes_[receiver]].plainUntilNs;
    until = std::max(until, entry.heardNs + plain_.timeoutNs());
  }

  void storePlain(Node sender, const Word* receivers, const Table::Entry& entry) {
    for (const std::size_t w : columnsOf(layout_.span)) {
      forEachNode(receivers[w], layout_.window(sender)[w],
                  [&](Node receiver) { storePlain(layout_.vehicle[receiver], entry); });
    }
  }

  // An entry is obsolete once the rows have heard from the same vehicle.
  [[gnu::noinline]] std::uint32_t countPlain(const Packet& packet, Node node) {
    return plain_.countAwaited(packet, [&](const Table::Entry& entry) {
      const Node sender = nodes_[entry.vehicle];
      return sender != kNoNode && entry.identity == identities_[entry.vehicle] &&
             knows(node, sender);
    });
  }

  Table& plain_;
  const NodeLayout& layout_;
  const std::vector<Node>& nodes_;  // by vehicle
  Ns cycleNs_;
  Ns countsFromNs_ = 0;  // without a horizon, the start of the cycle
  Ns wakeNs_ = kNever;   // of the first timer
  LastHeard heard_;
  Rows known_;
  NodeCounts awaited_;
  PerNode<Sender> senders_;
  std::vector<std::uint32_t> identities_;  // by vehicle
  std::deque<Timer> givingUp_;
  std::priority_queue<Timer, std::vector<Timer>, std::greater<>> alarms_;
};

}  // namespace cidc::CIDC_ISA
