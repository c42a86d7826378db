// TimingWheel's interface, for times too fine for a wheel.
#pragma once

#include <set>
#include <utility>
#include <vector>

#include "core/time.h"

namespace cidc {

class TimerQueue {
 public:
  TimerQueue(std::size_t vehicles, std::size_t /*leastSpan*/, bool /*interleaved*/ = false)
      : dueNs_(vehicles) {}

  // kNever when it is empty.
  [[nodiscard]] Ns earliest() const { return timers_.empty() ? kNever : timers_.begin()->first; }

  static void prefetch(Vehicle /*vehicle*/) {}

  void add(Vehicle vehicle, Ns due, Ns /*now*/) { timers_.emplace(dueNs_[vehicle] = due, vehicle); }
  void remove(Vehicle vehicle) { timers_.erase({dueNs_[vehicle], vehicle}); }

  // Takes out everyone filed under earliest(). `visit` may file them again, for later.
  template <typename Visit, typename Notice>
  void popEarliest(Visit visit, Notice /*notice*/) {
    for (const Ns now = earliest(); earliest() == now;) {
      const Vehicle vehicle = timers_.begin()->second;
      timers_.erase(timers_.begin());
      visit(vehicle);
    }
  }

 private:
  std::set<std::pair<Ns, Vehicle>> timers_;
  std::vector<Ns> dueNs_;  // by vehicle
};

}  // namespace cidc
