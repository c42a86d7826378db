// Puts any estimator behind one interface that takes rows: the table through its bulk twin, and
// every other one receiver by receiver.
#pragma once

#include "estimator/bulk_table.h"

namespace cidc::CIDC_ISA {

class Estimates {
 public:
  // For one group's estimator, which hears all groups. If the stations' messages may vary, the loop
  // calls acted() in place of generated().
  Estimates(const Round& round, std::size_t group, const NodeLayout& layout,
            const std::vector<Node>& nodes, bool varies)
      : layout_(layout),
        cycleNs_(round.timing.cycleNs),
        plain_(round.makeEstimator(group)),
        listens_(plain_ && plain_->listens()) {
    if (round.groups[group].spec.estimator != "table") return;
    bulk_.emplace(static_cast<Table&>(*plain_), round, layout, nodes);
    if (varies) dueNs_.assign(nodes.size(), kNever);
  }

  [[nodiscard]] bool startsWarm() const { return plain_ && plain_->startsWarm(); }

  void warmUp(Node sender, const Word* neighbours, const Packet& before) {
    if (bulk_) {
      bulk_->warmUp(sender, neighbours, before);
      if (!dueNs_.empty()) dueNs_[before.vehicle] = before.generatedNs + cycleNs_;
    } else {
      hear(before, sender, layout_.window(sender), neighbours, 0);
    }
  }

  void beginCycle(Ns now, std::span<const Change> changes) {
    if (bulk_) bulk_->beginCycle(now);
    for (const Change change : changes) {
      leave(change.vehicle, now);
      if (bulk_ && change.replaced) bulk_->replace(change.vehicle);
      if (plain_ && change.replaced) plain_->reset(change.vehicle);
    }
  }

  void prefetch(Node node) const {
    if (bulk_) bulk_->prefetch(node);
  }
  void prefetchCohorts(Node node) const {
    if (bulk_) bulk_->prefetchCohorts(node);
  }

  void prefetchCounts(const std::uint32_t* window) {
    if (bulk_) bulk_->prefetchCounts(window);
  }

  void leave(Vehicle vehicle, Ns now) {
    if (bulk_) bulk_->retire(vehicle, now);
    if (!dueNs_.empty()) dueNs_[vehicle] = kNever;
  }

  // 0 without an estimator.
  std::uint32_t estimate(const Packet& packet, Node node, Contention truth) {
    if (bulk_) return bulk_->estimate(packet, node);
    return plain_ ? plain_->estimate(packet, truth) : 0;
  }

  // The vehicle has generated a message.
  void generated(Vehicle vehicle, Node node, Ns now) {
    if (bulk_) bulk_->fallDue(vehicle, node, now);
  }

  // The vehicle has acted, and next does so at `nextNs`. The bulk table can follow it
  // for as long as it acts whenever the offset of its last message comes round.
  void acted(Vehicle vehicle, Node node, Ns now, bool hasMessage, Ns nextNs) {
    if (!bulk_) return;
    Ns& dueNs = dueNs_[vehicle];
    if (hasMessage && now != dueNs) bulk_->retire(vehicle, now);
    if (hasMessage || now == dueNs) {
      bulk_->fallDue(vehicle, node, now);
      dueNs = now + cycleNs_;
    }
    if (nextNs > dueNs) leave(vehicle, now + 1);
  }

  // Without having acted, it now does so at another time.
  void retimed(Vehicle vehicle, Ns now, Ns nextNs) {
    if (bulk_ && nextNs > dueNs_[vehicle]) leave(vehicle, now);
  }

  void hear(const Packet& packet, Node sender, const std::uint32_t* window, const Word* receivers,
            Ns now) {
    if (bulk_) {
      bulk_->hear(packet, sender, window, receivers, now);
    } else if (listens_) {
      for (const std::size_t w : columnsOf(layout_.span)) {
        forEachNode(receivers[w], window[w],
                    [&](Node node) { plain_->hear(layout_.vehicle[node], packet, now); });
      }
    }
  }

  void renumber(Renumbering& move) {
    if (bulk_) bulk_->renumber(move);
    for (Node old = 0; plain_ && old < move.from.size; ++old) {
      if (move.newNode[old] == kNoNode) plain_->reset(move.from.vehicle[old]);
    }
  }

 private:
  const NodeLayout& layout_;
  Ns cycleNs_;
  std::unique_ptr<Estimator> plain_;
  bool listens_;
  std::optional<BulkTable> bulk_;
  std::vector<Ns> dueNs_;  // by vehicle: when the bulk table expects it, or kNever
};

}  // namespace cidc::CIDC_ISA
