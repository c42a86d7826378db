// Knows who comes and goes, and partitions the vehicles into tiles for each epoch.
#pragma once

#include <optional>

#include "core/control.h"
#include "loops/road/neighbours/tick_block.h"
#include "loops/road/neighbours/tiling.h"

namespace cidc {

// The most that any partition of a run needs.
struct SceneSize {
  std::size_t nodes = 0;
  std::size_t span = 0;
};

class Partitioner {
 public:
  // Longer epochs move rows less often, but need wider windows.
  static constexpr std::int64_t kEpochTicks = 20;

  Partitioner(const Scenario& scenario, const Timing& timing, ThreadPool& pool);

  // Standing vehicles have one tick for the whole run.
  [[nodiscard]] std::int64_t ticks() const { return ticks_; }
  [[nodiscard]] Stay stay(Vehicle vehicle) const { return stays_[vehicle]; }
  [[nodiscard]] std::span<const Vehicle> entering(std::int64_t tick) const;
  [[nodiscard]] std::span<const Vehicle> leaving(std::int64_t tick) const;

  SceneSize survey(const Control& control);

  // For the epochs in order, from any time that `tick` is 0. Rows get at least `leastSpan` words.
  Partition partitionFrom(std::int64_t tick, std::size_t leastSpan);

 private:
  struct Order {
    std::vector<Vehicle> byNode;
    std::vector<Tiling::Tile> tiles;
    [[nodiscard]] std::size_t longest() const;
  };

  Tiling arrange(std::int64_t tick);
  Order orderOf(const Tiling& tiling);

  const Scenario& scenario_;
  const Timing& timing_;
  ThreadPool& pool_;
  std::int64_t ticks_;
  std::vector<Stay> stays_;
  std::vector<Vehicle> byFirst_;
  std::vector<Vehicle> byEnd_;
  std::size_t admitted_ = 0;
  std::vector<Vehicle> members_;
  std::vector<Node> nodes_;     // by vehicle, in the last partition
  Node nodeCount_ = 0;          // of that partition
  std::optional<Order> first_;  // left by the survey
};

}  // namespace cidc
