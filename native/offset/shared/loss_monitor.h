// What the reports say of a vehicle's own frames, and of the other frames in the same window. Those
// show how much loss is usual here, and how many vehicles lose more than that.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "offset/shared/reported_cycle.h"
#include "offset/slot_report.h"

namespace cidc {

class LossMonitor {
 public:
  explicit LossMonitor(const Slots& slots)
      : used_(static_cast<std::size_t>(slots.width())),
        garbled_(used_.size()),
        losses_(used_.size()) {}

  // Reads the reports on the vehicle's latest message, which it generated at `messageNs`. It sends
  // in one of `period` cycles.
  void update(const VehicleView& view, Ns messageNs, const Slots& slots, const ReportTags& tags,
              int period) {
    hasNews_ = false;
    if (view.sentNs < messageNs) return;
    // A frame that had to wait for the channel lies in a later slot than the vehicle's own.
    const Ns middleNs = view.sentNs + slots.txNs() / 2;
    const std::int64_t cycle = middleNs / slots.cycleNs();
    const int slot = std::min(slots.slotAt(middleNs - cycle * slots.cycleNs()), slots.count() - 1);
    const int window = slot / slots.width();
    const int at = slot % slots.width();
    float decay = kDecayPerCycle;
    for (int cycles = 1; cycles < period; cycles *= 2) decay *= decay;
    const float kept = std::exchange(window_, window) == window ? decay : 0;
    // Counts that went on decaying would become denormal, which is slow.
    for (std::vector<float>* counts : {&used_, &garbled_}) {
      for (float& count : *counts) count = count > kNoLoss ? count * kept : 0;
    }
    reports_ *= kept;
    ownReports_ *= kOwnDecay;
    ownGarbled_ *= kOwnDecay;
    view.heard.forEachTagged(tags.of(window), messageNs, [&](const Broadcast& says) {
      if (reportedCycle(slots, says, slot, view.cycle) != cycle) return;
      hasNews_ = true;
      ++reports_;
      ++ownReports_;
      ownGarbled_ += garbledBit(says, at);
      addBits(says, 0, used_);
      addBits(says, 4, garbled_);
    });
    if (!hasNews_) return;
    compareOthers(static_cast<std::size_t>(at), decay);
    trouble_ += kTroubleGain * ((isLosing() ? 1 : 0) - trouble_);
  }

  // The vehicle has moved, so its earlier frames say nothing of the next.
  void forgetOwn() { ownReports_ = ownGarbled_ = 0; }

  // It has changed its period, which needs time to show whether it helps.
  void forgetTrouble() { trouble_ = std::min(trouble_, kStuckFrom / 2); }

  // Whether anyone reported on the latest message.
  [[nodiscard]] bool hasNews() const { return hasNews_; }

  // The share of reports that call its frames garbled.
  [[nodiscard]] double loss() const { return ownGarbled_ / (ownReports_ + 1); }

  // The same for the median slot. Fading, and vehicles outside the protocol, raise it.
  [[nodiscard]] double usualLoss() const { return usualLoss_; }

  // The share of used slots that lose much more than is usual.
  [[nodiscard]] double collidingShare() const { return collidingShare_; }

  // The share of the window's slots that the average report calls used. It needs news.
  [[nodiscard]] double usedShare(const Slots& slots) const {
    const int count = std::min(slots.width(), slots.count() - window_ * slots.width());
    return std::accumulate(used_.begin(), used_.end(), 0.0F) /
           (reports_ * static_cast<float>(count));
  }

  [[nodiscard]] bool isLosing() const { return loss() > margin(); }
  [[nodiscard]] bool isNearMargin() const {
    return isLosing() || loss() > (usualLoss_ + margin()) / 2;
  }
  // It has been losing for several messages, wherever it moved.
  [[nodiscard]] bool isStuck() const { return isLosing() && trouble_ > kStuckFrom; }
  [[nodiscard]] bool isSettled() const { return !isNearMargin() && trouble_ < kSettledBelow; }

 private:
  static constexpr float kDecayPerCycle = 0.9F;  // of all that is known of the others
  static constexpr double kOwnDecay = 0.7;       // with each message
  static constexpr float kNoLoss = 1e-4F;
  static constexpr double kLeastMargin = 0.01;
  static constexpr double kMostMargin = 0.3;  // so that a channel full of collisions is not usual
  static constexpr double kTroubleGain = 0.2;
  static constexpr double kStuckFrom = 0.6;
  static constexpr double kSettledBelow = 0.2;

  // Places differ, so it allows half as much again as is usual, and one standard error of its own
  // count.
  [[nodiscard]] double margin() const {
    return std::min(kMostMargin,
                    kLeastMargin + 1.5 * usualLoss_ + std::sqrt(usualLoss_ / (ownReports_ + 1)));
  }

  // Slots that few neighbours sense are left out.
  void compareOthers(std::size_t own, double decay) {
    const float fewest = *std::max_element(used_.begin(), used_.end()) / 4;
    const auto colliding = static_cast<float>(2 * (kLeastMargin + usualLoss_));
    int others = 0;
    int collisions = 0;
    std::size_t lossy = 0;
    for (std::size_t i = 0; i < used_.size(); ++i) {
      const float loss = losses_[lossy] = garbled_[i] / (used_[i] + 1);
      const int counts = static_cast<int>(i != own) & static_cast<int>(used_[i] > fewest);
      others += counts;
      collisions += counts & static_cast<int>(loss > colliding);
      lossy += static_cast<std::size_t>(counts & static_cast<int>(loss > kNoLoss));
    }
    if (others == 0) return;
    collidingShare_ += (1 - decay) * (static_cast<double>(collisions) / others - collidingShare_);
    // Most slots lose nothing, and then the median needs no sorting.
    const auto end = losses_.begin() + static_cast<std::ptrdiff_t>(lossy);
    const std::ptrdiff_t rank = (others - 1) / 2 - (others - static_cast<std::ptrdiff_t>(lossy));
    if (rank >= 0) std::nth_element(losses_.begin(), losses_.begin() + rank, end);
    const double median = rank >= 0 ? losses_[static_cast<std::size_t>(rank)] : 0;
    usualLoss_ += (1 - decay * decay) * (median - usualLoss_);
  }

  int window_ = -1;
  float reports_ = 0;        // on that window
  std::vector<float> used_;  // by its slots
  std::vector<float> garbled_;
  std::vector<float> losses_;  // room for compareOthers()
  bool hasNews_ = false;
  double ownReports_ = 0;
  double ownGarbled_ = 0;
  double trouble_ = 0;  // the share of its recent messages at which it was losing
  double usualLoss_ = 0;
  double collidingShare_ = 0;
};

}  // namespace cidc
