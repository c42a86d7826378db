// Orders vehicles in the plane. It halves them again and again until 64 are left, so on a road, a
// ring or a grid alike, a vehicle's neighbours fill a few tiles.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/scenario.h"
#include "core/thread_pool.h"
#include "loops/road/nodes.h"

namespace cidc {

class Tiling {
 public:
  // Each vehicle stays within its box. The outcome does not depend on their order.
  Tiling(std::span<const Vehicle> vehicles, std::span<const Box> boxes, const Scenario& scenario,
         ThreadPool& pool);

  [[nodiscard]] const std::vector<Vehicle>& byNode() const { return vehicles_; }
  [[nodiscard]] std::size_t tiles() const { return (vehicles_.size() + 63) / 64; }

  // At least the length of the longest window. It is quick even where all are in reach of all.
  [[nodiscard]] std::size_t mostNear() const;

  // Words are in ascending order.
  struct Tile {
    std::vector<std::uint32_t> near;  // the tiles within reach of this one
    std::vector<std::vector<std::uint32_t>> windows;
    std::array<std::uint8_t, 64> windowOf;  // by node
  };
  [[nodiscard]] Tile tile(std::size_t word) const;

 private:
  struct Key {
    std::int32_t xMm;
    std::int32_t yMm;
    Vehicle vehicle;
    std::uint32_t index;
  };

  // Its first half is the next branch. A branch of n tiles is the first of 2n - 1.
  struct Branch {
    Box box;
    std::uint32_t first = 0;
    std::uint32_t middle = 0;
    std::uint32_t end = 0;
  };

  void split(std::size_t index, std::uint32_t first, std::span<Key> keys,
             std::span<const Box> boxes, ThreadPool& pool);
  // Of the two points, one in each, that are nearest together (-1) or farthest apart (1).
  [[nodiscard]] bool inReach(const Box& a, const Box& b, double sign = -1) const;
  template <typename Visit>
  void forEachNear(std::size_t index, const Box& box, Visit visit) const;

  double reachMm_;
  double ringMm_;
  std::vector<Vehicle> vehicles_;
  std::vector<Box> boxes_;  // by node
  std::vector<Box> tileBoxes_;
  std::vector<Branch> branches_;
};

}  // namespace cidc
