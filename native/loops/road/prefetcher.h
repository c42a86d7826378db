// Fetches into the cache what the loop will soon need, in scenes that do not fit there.
#pragma once

#include "estimator/bulk_estimates.h"
#include "loops/road/scheduler.h"

namespace cidc::CIDC_ISA {

template <ChannelAccess Method>
class Prefetcher {
 public:
  Prefetcher(const NodeLayout& layout, const std::vector<Node>& nodes, Medium& medium,
             const Scheduler<Method>& scheduler, Estimates& estimates)
      : layout_(layout),
        nodes_(nodes),
        medium_(medium),
        scheduler_(scheduler),
        estimates_(estimates) {}

  // Each step fetches what the next needs for its addresses.
  void arrivals(std::span<const PeriodicStations::Turn> turns) {
    if (!layout_.isLarge || turns.size() <= 4 * kAhead) return;
    const Node later = nodes_[turns[2 * kAhead].vehicle];
    const Node sooner = nodes_[turns[kAhead].vehicle];
    layout_.prefetch(later, spanOf(layout_));
    if (kSpan == 0 || layout_.isHuge) prefetch(layout_.window(sooner), spanOf(layout_));
    if (!layout_.isHuge) return estimates_.prefetch(sooner);
    prefetch(&nodes_[turns[4 * kAhead].vehicle]);
    prefetch(&layout_.storageIndex[nodes_[turns[3 * kAhead].vehicle]]);
    scheduler_.prefetch(later);
    medium_.prefetch(sooner / 64);
    estimates_.prefetch(sooner);
    estimates_.prefetchCounts(layout_.window(nodes_[turns[kAhead / 2].vehicle]));
  }

  [[gnu::noinline]] void sends(std::span<const Node> nodes) {
    if (nodes.size() > 3 * kAhead) prefetch(&layout_.storageIndex[nodes[3 * kAhead]]);
    if (nodes.size() > 2 * kAhead) layout_.prefetch(nodes[2 * kAhead], spanOf(layout_));
    if (nodes.size() > kAhead) {
      prefetch(layout_.window(nodes[kAhead]), spanOf(layout_));
      prefetch(&scheduler_.packetOf(nodes[kAhead]));
    }
    if (nodes.size() > kAhead / 2) {
      scheduler_.prefetchNear(nodes[kAhead / 2]);
      const std::uint32_t* window = layout_.window(nodes[kAhead / 2]);
      for (const std::size_t w : columnsOf(layout_.span)) medium_.prefetch(window[w]);
    }
  }

  // Frames end in about the order in which they start, so fetch for one that ends soon, or for the
  // newest.
  void ends() {
    if (!layout_.isLarge) return;
    const auto ahead = [&](std::uint32_t frames) -> const Frame& {
      return medium_.oldest(std::min<std::uint32_t>(medium_.size() - 1, frames));
    };
    if (layout_.isHuge) {
      prefetch(&layout_.storageIndex[ahead(3 * kAhead).node]);
      prefetch(ahead(3 * kAhead).window, spanOf(layout_));
      estimates_.prefetch(ahead(2 * kAhead).node);
      estimates_.prefetchCounts(ahead(kAhead).window);
    }
    estimates_.prefetchCohorts(ahead(kAhead).node);
  }

 private:
  static constexpr std::size_t kAhead = 4;

  const NodeLayout& layout_;
  const std::vector<Node>& nodes_;  // by vehicle
  Medium& medium_;
  const Scheduler<Method>& scheduler_;
  Estimates& estimates_;
};

}  // namespace cidc::CIDC_ISA
