// Two-hop offsets that share a slot between cycles where slots run out. A vehicle holds a slot in
// one cycle of its period, which is a power of two. docs/two-hop.md has the rules and their
// reasons.
#pragma once

#include <algorithm>
#include <limits>
#include <memory>
#include <utility>

#include "offset/offset.h"
#include "offset/shared/loss_monitor.h"
#include "offset/shared/slot_map.h"

namespace cidc {

class TwoHopShared final : public Offset {
 public:
  explicit TwoHopShared(const Setting& setting)
      : slots_(setting, static_cast<int>(setting.values.number("report-bytes"))),
        tags_(slots_, ReportFormat::TwoHopShared),
        monitor_(slots_),
        random_(setting.seed) {}

  [[nodiscard]] bool listens() const override { return true; }

  Ns start(Ns nowNs, Ns drawnNs) override {
    lastTurnNs_ = nowNs;
    moveTo({static_cast<int>(drawnNs * slots_.count() / slots_.cycleNs()), held_.phase});
    return slots_.offsetNs(held_.slot);
  }

  [[nodiscard]] bool holdsTurn(const VehicleView& view) const override {
    return view.cycle % period_ == held_.phase;
  }

  std::uint64_t report(const VehicleView& view, Ns airtimeNs, std::string& contents) override {
    hasMessage_ = true;
    covered_ = std::max(covered_, slots_.coveredBy(airtimeNs));
    contents.assign(static_cast<std::size_t>(slots_.reportBytes()), 0);
    const int window = windowAt(view.nowNs);
    const int first = slots_.width() * window;
    slots_.forEachSensed(view, view.nowNs - slots_.cycleNs(), first, first + slots_.width(),
                         [&](int slot, const Sensed& frame) {
                           weak_.learn(frame);
                           markSlot(contents, slot - first, weak_.isGarbled(frame));
                         });
    return tags_.of(window);
  }

  [[nodiscard]] std::uint64_t tagAt(Ns generatedNs) const override {
    return tags_.of(windowAt(generatedNs));
  }

  // It decides at the turn after a message, when the reports on that are in.
  Ns next(const VehicleView& view) override {
    const bool hadMessage = std::exchange(hadMessage_, std::exchange(hasMessage_, false));
    if (hadMessage) {
      monitor_.update(view, lastTurnNs_, slots_, tags_, period_);
      pause_ = std::max(0, pause_ - 1);
      if (!std::exchange(isNew_, false) && !needsMap()) {
        map_.reset();
      } else if (!map_) {
        map_ = std::make_unique<SlotMap>(slots_, period_);
      }
    }
    if (map_) map_->add(view, lastTurnNs_, tags_, weak_);
    lastTurnNs_ = view.nowNs;
    if (hadMessage && map_ && map_->isComplete()) decide(*map_);
    return slots_.offsetNs(held_.slot);
  }

 private:
  static constexpr int kLongestPeriod = 16;
  static constexpr int kCandidates = 32;
  static constexpr double kMostMoveChance = 0.9;
  static constexpr double kFullGain = 0.1;
  static constexpr double kForcedMoveChance = 0.02;
  static constexpr double kLoneMoveChance = 0.2;
  // Moving vehicles find free slots while those around each use this share of them.
  static constexpr double kFill = 0.7;
  // Shares of slots: the used, the garbled among those, and the colliding.
  static constexpr double kCrowdedFrom = 0.6;
  static constexpr double kOverloadedFrom = 0.1;
  static constexpr double kShortFrom = 0.07;
  static constexpr double kCalmBelow = 0.04;
  // For a vehicle that is not owed a shorter period.
  static constexpr double kSpeedUpChance = 0.3;
  static constexpr int kSpeedUpCandidates = 2;
  static constexpr double kFreeCost = 0.03;
  // Where nearly every slot is used, it looks for one only now and then.
  static constexpr double kFullFrom = 0.9;
  static constexpr int kPauseMessages = 8;

  // It follows from the time, so it takes no bits. A fixed rotation could keep step with a period,
  // and leave some reservations without reports.
  [[nodiscard]] int windowAt(Ns generatedNs) const {
    const auto key = static_cast<std::uint64_t>(generatedNs / kMiniSlotNs);
    return static_cast<int>(uniformBelow(mix(key), static_cast<std::uint32_t>(slots_.windows())));
  }

  // A vehicle that has nothing to decide needs none, which saves most of the work.
  [[nodiscard]] bool needsMap() const {
    if ((period_ > 1 && pause_ == 0) || !monitor_.hasNews() || monitor_.isNearMargin()) return true;
    return (monitor_.collidingShare() > kShortFrom || monitor_.usualLoss() > kOverloadedFrom) &&
           monitor_.usedShare(slots_) > kCrowdedFrom;
  }

  void decide(SlotMap& map) {
    const SlotMap::Load load = map.load();
    if (random_.uniform() < slowDownChance(load)) {
      setPeriod(map, 2 * period_, {held_.slot, held_.phase + period_ * draw(2)});
    } else if (map.isAlone() && period_ == 1) {
      // The only others who take part may be in its own slot, where nobody can report them.
      tryToMove(map, kLoneMoveChance);
    } else if (monitor_.isLosing()) {
      tryToMove(map, monitor_.isStuck() ? kForcedMoveChance : 0);
    } else if (period_ > 1 && monitor_.isSettled()) {
      tryToSpeedUp(map, load);
    }
  }

  // The number of neighbours says how far a vehicle may slow down, which keeps it fair. Collisions
  // say whether it must.
  [[nodiscard]] double slowDownChance(const SlotMap::Load& load) const {
    if (period_ == kLongestPeriod || load.usedShare < kCrowdedFrom) return 0;
    const auto excessOver = [&](double fill) {
      return std::clamp(load.demand / (fill * period_) - 1, 0.0, 1.0);
    };
    const bool isOverloaded = load.garbledShare > kOverloadedFrom * load.usedShare;
    const double shortage = std::max(0.0, monitor_.collidingShare() - kShortFrom);
    return (isOverloaded ? 0.5 : 0) * excessOver(1) +
           (0.5 * shortage + (monitor_.isStuck() ? 0.3 : 0)) * excessOver(kFill);
  }

  // Candidates are drawn at random, so that those who move do not all meet in the best slot. Now
  // and then a vehicle that is stuck takes one that is no better, so that no pair starves for good.
  void tryToMove(const SlotMap& map, double leastChance) {
    Reservation best = held_;
    double least = std::numeric_limits<double>::infinity();
    for (int i = 0; i < kCandidates; ++i) {
      const Reservation place{draw(slots_.count()), draw(period_)};
      const double cost = map.costOf(place, covered_);
      if (place == held_ || cost >= least) continue;
      best = place;
      least = cost;
    }
    const double chance = kMostMoveChance * std::min(1.0, (monitor_.loss() - least) / kFullGain);
    if (random_.uniform() < std::max(chance, leastChance)) moveTo(best);
  }

  // It tries its own slot first.
  void tryToSpeedUp(SlotMap& map, const SlotMap::Load& load) {
    const int half = period_ / 2;
    const bool isOwed = load.demand <= kFill * half;
    if (!isOwed && load.usedShare > kFullFrom) pause_ = kPauseMessages;
    if (!isOwed && (monitor_.collidingShare() > kCalmBelow || random_.uniform() > kSpeedUpChance))
      return;
    const auto isFree = [&](Reservation place) {
      return place == held_ || map.costOf(place, covered_) <= kFreeCost + monitor_.usualLoss();
    };
    Reservation place{held_.slot, held_.phase % half};
    for (int i = 0; i <= (isOwed ? kCandidates : kSpeedUpCandidates); ++i) {
      if (isFree(place) && isFree({place.slot, place.phase + half})) {
        setPeriod(map, half, place);
        return;
      }
      place = {draw(slots_.count()), draw(half)};
    }
  }

  void setPeriod(SlotMap& map, int period, Reservation place) {
    period_ = period;
    map.restart(period);
    monitor_.forgetTrouble();
    moveTo(place);
  }

  void moveTo(Reservation place) {
    held_ = place;
    isNew_ = true;
    hadMessage_ = false;
    monitor_.forgetOwn();
  }

  int draw(int count) {
    return static_cast<int>(uniformBelow(random_.bits(), static_cast<std::uint32_t>(count)));
  }

  Slots slots_;
  ReportTags tags_;
  WeakLevel weak_;
  LossMonitor monitor_;
  std::unique_ptr<SlotMap> map_;
  RandomSequence random_;
  Reservation held_;
  int period_ = 1;
  int pause_ = 0;            // messages until it looks for a shorter period again
  int covered_ = 1;          // slots, by its longest frame
  bool hasMessage_ = false;  // at this turn
  bool hadMessage_ = false;  // at the last one, and in the slot that it still holds
  bool isNew_ = false;
  Ns lastTurnNs_ = 0;
};

// CIDC's table keeps only those heard in the last cycle. Otherwise a vehicle would wait for all who
// share its slot, and push the frames after it out of theirs.
inline Defaults sharedDefaults() {
  Defaults defaults = slottedDefaults();
  defaults["timeout-ms"] = 150.0;
  return defaults;
}

inline const bool kTwoHopSharedAdded = Offsets::add({
    .name = "two-hop-shared",
    .help = "as two-hop, but where slots run out, vehicles send less often and share them",
    .parameters = {reportBytesParameter(1), guardParameter()},
    .defaults = sharedDefaults(),
    .make = makePart<Offset, TwoHopShared>,
});

}  // namespace cidc
