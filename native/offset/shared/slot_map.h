// What a vehicle knows of every slot in each cycle of its period: what it sensed there itself, and
// what its neighbours report.
#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "offset/shared/neighbour_count.h"
#include "offset/shared/reported_cycle.h"
#include "offset/shared/weak_level.h"
#include "offset/slot_report.h"

namespace cidc {

// A slot in those cycles whose number leaves this remainder when divided by the period.
struct Reservation {
  int slot = 0;
  int phase = 0;

  bool operator==(const Reservation&) const = default;
};

class SlotMap {
  // The cycle in which a slot was last sensed, times two, plus one if it was garbled.
  using Sensing = std::int32_t;

 public:
  SlotMap(const Slots& slots, int period) : slots_(slots) { restart(period); }

  // Forgets the slots, but not the neighbours.
  void restart(int period) {
    period_ = period;
    cycles_ = 0;
    reported_.assign(static_cast<std::size_t>(period), ReportedUse(slots_));
    sensed_.assign(static_cast<std::size_t>(period) * static_cast<std::size_t>(slots_.count()),
                   std::numeric_limits<Sensing>::min());
  }

  // Once a cycle.
  void add(const VehicleView& view, Ns sinceNs, const ReportTags& tags, const WeakLevel& weak) {
    cycle_ = view.cycle;
    ++cycles_;
    reported_[phaseOf(cycle_)].decay(kDecay);
    if (++cyclesCounted_ >= std::max(kCountedCycles, period_)) {
      cyclesCounted_ = 0;
      neighbours_.age();
    }
    int decoded = 0;
    int reports = 0;
    // The stores below cannot change a copy, so it stays in registers.
    const Slots slots = slots_;
    // Frames come in the order of time, so this seldom changes.
    std::int64_t cycle = cycle_ - 2;
    view.heard.forEachAfter(sinceNs, [&](const Sensed& frame) {
      while (frame.startNs >= (cycle + 1) * slots.cycleNs()) ++cycle;
      while (frame.startNs < cycle * slots.cycleNs()) --cycle;
      const Ns startNs = cycle * slots.cycleNs();
      Sensing* row = &sensed_[indexOf(phaseOf(cycle), 0)];
      const Sensing sensing = static_cast<Sensing>(2 * cycle) + (weak.isGarbled(frame) ? 1 : 0);
      slots.forEachUnder(frame.startNs - startNs, frame.endNs - startNs, 0, slots.count(),
                         [&](int slot) { row[slot] = sensing; });
      decoded += frame.says != nullptr ? 1 : 0;
      if (const auto window = tags.windowOf(frame)) {
        ++reports;
        // Far neighbours can share a slot, since each receiver decodes the nearer.
        if (weak.isStrong(frame)) neighbours_.add(frame.says->sender);
        addReport(slots, *window, *frame.says);
      }
    });
    reportingShare_ = (reports + 1.0) / (decoded + 1);
  }

  // Whether it has seen a whole period.
  [[nodiscard]] bool isComplete() const { return cycles_ >= period_; }

  // Whether it has heard no report of late.
  [[nodiscard]] bool isAlone() const { return neighbours_.isZero(); }

  // The share of neighbours at which a frame that covers so many slots would meet another, plus 1
  // if the vehicle senses one there itself. After a garbled frame it would have to wait an EIFS and
  // run into the next slot, so that costs as much.
  [[nodiscard]] double costOf(Reservation place, int covered) const {
    const auto phase = static_cast<std::size_t>(place.phase);
    double share = 0;
    bool isSensed = place.slot > 0 && isGarbled(sensedAt(phase, place.slot - 1));
    for (int slot = place.slot; slot < std::min(place.slot + covered, slots_.count()); ++slot) {
      share = std::max(share, reported_[phase].shareOf(slot));
      isSensed = isSensed || isRecent(sensedAt(phase, slot));
    }
    return share + (isSensed ? 1 : 0);
  }

  struct Load {
    double usedShare;     // of all slots in the last period
    double garbledShare;  // the same
    double demand;        // the vehicles around that take part, for each slot of a cycle
  };

  [[nodiscard]] Load load() const {
    int used = 0;
    int garbled = 0;
    for (const Sensing sensing : sensed_) {
      used += isRecent(sensing) ? 1 : 0;
      garbled += isGarbled(sensing) ? 1 : 0;
    }
    // Where few frames are decoded, the garbled slots say more of their number.
    const double vehicles =
        std::max(neighbours_.estimate(), reportingShare_ * kSendersPerGarbled * garbled);
    const auto all = static_cast<double>(sensed_.size());
    return {used / all, garbled / all, vehicles / slots_.count()};
  }

 private:
  static constexpr float kDecay = 0.7F;  // of the reports, in each period
  static constexpr int kCountedCycles = 8;
  static constexpr double kSendersPerGarbled = 2.5;

  [[nodiscard]] std::size_t phaseOf(std::int64_t cycle) const {
    return static_cast<std::size_t>(cycle & (period_ - 1));
  }
  [[nodiscard]] std::size_t indexOf(std::size_t phase, int slot) const {
    return phase * static_cast<std::size_t>(slots_.count()) + static_cast<std::size_t>(slot);
  }
  [[nodiscard]] Sensing sensedAt(std::size_t phase, int slot) const {
    return sensed_[indexOf(phase, slot)];
  }
  [[nodiscard]] bool isRecent(Sensing sensing) const {
    return sensing >= static_cast<Sensing>(2 * (cycle_ - period_));
  }
  [[nodiscard]] bool isGarbled(Sensing sensing) const {
    return (static_cast<int>(isRecent(sensing)) & sensing) != 0;
  }

  // A report on the window in which it was generated is about two cycles, and is left out unless
  // they have the same phase.
  void addReport(const Slots& slots, int window, const Broadcast& says) {
    std::size_t phase = 0;
    if (period_ > 1) {
      const int first = window * slots.width();
      const int last = std::min(first + slots.width(), slots.count()) - 1;
      const std::int64_t cycle = reportedCycle(slots, says, last, cycle_);
      if (hasEnded(slots, says, first, cycle + 1)) return;
      phase = phaseOf(cycle);
    }
    reported_[phase].add(window, says);
  }

  const Slots& slots_;
  int period_ = 1;
  int cycles_ = 0;  // since its start
  std::int64_t cycle_ = 0;
  std::vector<ReportedUse> reported_;  // by phase
  std::vector<Sensing> sensed_;        // the latest, by phase and slot
  NeighbourCount neighbours_;
  int cyclesCounted_ = 0;
  double reportingShare_ = 1;  // of the frames that it decoded
};

}  // namespace cidc
