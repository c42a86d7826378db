// TimingWheel's interface, for times too fine for a wheel. It is a binary heap.
#pragma once

#include <cstdint>
#include <vector>

#include "core/time.h"

namespace cidc {

class TimerQueue {
 public:
  TimerQueue(std::size_t vehicles, std::size_t /*leastSpan*/, bool /*interleaved*/ = false)
      : indexes_(vehicles) {}

  // kNever when it is empty.
  [[nodiscard]] Ns earliest() const { return heap_.empty() ? kNever : heap_.front().dueNs; }

  static void prefetch(Vehicle /*vehicle*/) {}

  void add(Vehicle vehicle, Ns due, Ns /*now*/) {
    heap_.emplace_back();
    raise({due, vehicle}, heap_.size() - 1);
  }

  // The gap sinks to a leaf, and the last timer fills it.
  void remove(Vehicle vehicle) {
    std::size_t gap = indexes_[vehicle];
    const std::size_t last = heap_.size() - 1;
    for (std::size_t child = 2 * gap + 1; child < last; gap = child, child = 2 * gap + 1) {
      child += heap_[child + 1] < heap_[child] ? 1 : 0;
      put(heap_[child], gap);
    }
    if (gap != last) raise(heap_[last], gap);
    heap_.pop_back();
  }

  // Takes out everyone filed under earliest(). `visit` may file them again, for later.
  template <typename Visit, typename Notice>
  void popEarliest(Visit visit, Notice /*notice*/) {
    for (const Ns now = earliest(); earliest() == now;) {
      const Vehicle vehicle = heap_.front().vehicle;
      remove(vehicle);
      visit(vehicle);
    }
  }

 private:
  struct Timer {
    Ns dueNs;
    Vehicle vehicle;

    bool operator<(const Timer& other) const {
      return dueNs != other.dueNs ? dueNs < other.dueNs : vehicle < other.vehicle;
    }
  };

  void put(Timer timer, std::size_t index) {
    heap_[index] = timer;
    indexes_[timer.vehicle] = static_cast<std::uint32_t>(index);
  }

  void raise(Timer timer, std::size_t gap) {
    for (; gap > 0 && timer < heap_[(gap - 1) / 2]; gap = (gap - 1) / 2)
      put(heap_[(gap - 1) / 2], gap);
    put(timer, gap);
  }

  std::vector<Timer> heap_;
  std::vector<std::uint32_t> indexes_;  // in the heap, by vehicle
};

}  // namespace cidc
