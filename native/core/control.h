// The link between running rounds and whoever waits for them.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <stdexcept>

namespace cidc {

struct Cancelled : std::runtime_error {
  Cancelled() : std::runtime_error("the run was cancelled") {}
};

struct Control {
  std::atomic<bool> cancelled{false};
  std::atomic<std::int64_t> cyclesDone{0};

  std::function<void()> onCheck;  // for a caller that runs the job on its own thread

  void stopIfCancelled() const {
    if (onCheck) onCheck();
    if (cancelled.load(std::memory_order_relaxed)) throw Cancelled();
  }
};

// Reports one round's progress, seldom enough that threads do not fight over the counter.
class Progress {
 public:
  explicit Progress(Control& control) : control_(control) {}

  // Call once per packet, or per similar unit of work.
  void step() {
    if ((++steps_ & 1023U) == 0) report();
  }

  void cycleDone() {
    ++unreported_;
    step();
  }

  void report() {
    control_.cyclesDone.fetch_add(unreported_, std::memory_order_relaxed);
    unreported_ = 0;
    control_.stopIfCancelled();
  }

 private:
  Control& control_;
  std::uint32_t steps_ = 0;
  std::int64_t unreported_ = 0;
};

}  // namespace cidc
