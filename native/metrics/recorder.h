// Adds up what a loop reports about one group.
#pragma once

#include <cstdint>
#include <utility>

#include "core/round.h"
#include "metrics/sampling.h"

namespace cidc {

class Recorder {
 public:
  Recorder(const Round& round, std::size_t group)
      : mobility_(round.scenario.mobility),
        timing_(round.timing),
        pooled_(round.pooled[group]),
        events_(round.events),
        perVehicle_(round.perVehicle),
        tally_(round.scenario.bins()),
        bins_(static_cast<std::size_t>(round.scenario.bins())),
        binMm_(round.scenario.binMm),
        stretches_(static_cast<std::size_t>(round.scenario.stretches)),
        periodNs_(round.scenario.cyclesPerPeriod * round.timing.cycleNs),
        fromNs_(round.scenario.warmUpNs()),
        series_(pooled_.series.data()) {
    pairs_.poolInto(pooled_);
  }

  [[nodiscard]] std::uint64_t* attemptsByBin() { return tally_.attemptsByBin.data(); }
  [[nodiscard]] std::uint64_t* lostByBin(int loss) {
    return &tally_.lostByBin[static_cast<std::size_t>(loss) * bins_];
  }

  // Later packets and frames belong to this cycle's period of the time series.
  void beginCycle(std::int64_t cycle) {
    closePeriod();
    series_ =
        &pooled_.series[periodOf(std::max(fromNs_, cycle * timing_.cycleNs)) * Pooled::kColumns];
  }

  void generated(const Packet& packet, Contention truth, std::uint32_t estimate,
                 std::uint32_t counter) {
    if (events_ != nullptr) [[unlikely]]
      logGenerated(packet, truth, estimate, counter);
    if (!packet.counted) return;
    if (perVehicle_ != nullptr) [[unlikely]]
      ++(*perVehicle_)[packet.vehicle].generated;
    ++open_.generated;
    open_.intensitySum += truth.all;
    open_.estimateSum += estimate;
  }

  void moved(Vehicle vehicle, Ns now, bool isInZone) {
    if (events_ != nullptr) events_->shifted(vehicle, now);
    tally_.moves += isInZone && now >= fromNs_ && now < timing_.runNs ? 1 : 0;
  }

  // A counted frame of any group starts. Those that start within a mini-slot share a slot. Only the
  // first group's recorder is told.
  void slotBusy(Ns startNs) {
    tally_.busySlots += startNs - std::exchange(lastStartNs_, startNs) >= kMiniSlotNs ? 1 : 0;
  }

  // The frame begins `gapNs` into its transmission.
  void sent(const Packet& packet, Shape shape, Ns startNs, Ns gapNs) {
    if (events_ != nullptr) events_->sent(packet, shape, startNs);
    if (!packet.counted) return;
    const Ns delayNs = startNs + gapNs - packet.generatedNs;
    if (perVehicle_ != nullptr) [[unlikely]] {
      ++(*perVehicle_)[packet.vehicle].sent;
      (*perVehicle_)[packet.vehicle].delaySumNs += static_cast<std::uint64_t>(delayNs);
    }
    ++tally_.sent;
    tally_.airtimeSumNs += static_cast<std::uint64_t>(shape.txNs);
    if (!pooled_.overallDelays.empty()) [[unlikely]]
      ++pooled_.overallDelays[delayBucket(delayNs + shape.txNs)];
    open_.delaySumNs += static_cast<std::uint64_t>(delayNs);
    ++pooled_.delays[delayBucket(delayNs)];
  }

  // A blind repeat is no new message, so it adds to no sum.
  void sentAgain(const Packet& packet, Shape shape, Ns startNs) {
    if (events_ != nullptr) events_->sent(packet, shape, startNs);
  }

  // What became of the repeat at a vehicle whose loss of the first copy has been counted.
  void repeated(const Packet& packet, Point place, EventLog::Fate first, bool isDecoded, Ns now) {
    if (isDecoded && packet.counted) {
      --lostByBin(first.loss)[binOf(first.distanceMm, binMm_)];
      settled(packet, place, 0, ~std::uint64_t{0}, false);  // which adds -1
      if (perVehicle_ != nullptr) --(*perVehicle_)[first.receiver].missed;
    }
    if (isDecoded) first.loss = -1;
    if (events_ != nullptr) events_->reached(packet, first, now);
  }

  void selected(const Packet& packet, Ns now) {
    if (events_ != nullptr) events_->selected(packet, now);
    tally_.selections += packet.counted ? 1 : 0;
  }

  void expired(const Packet& packet, Ns now) {
    if (events_ != nullptr) events_->expired(packet, now);
    tally_.expired += packet.counted ? 1 : 0;
  }

  // The end of a counted packet, sent or expired.
  void settled(const Packet& packet, Point place, std::uint64_t attempts, std::uint64_t lost,
               bool collided) {
    if (perVehicle_ != nullptr) [[unlikely]]
      perVehicle_->settled(packet, place, attempts, lost);
    std::uint64_t* cell = &pooled_.lossMap[(packet.period * stretches_ + packet.stretch) * 2];
    cell[0] += attempts;
    cell[1] += lost;
    tally_.collided += collided ? 1 : 0;
  }

  void busy(Ns vehicleNs) { open_.busyNs += static_cast<std::uint64_t>(vehicleNs); }

  // How much of [fromNs, toNs) counts.
  [[nodiscard]] Ns countedNs(Ns fromNs, Ns toNs) const {
    return std::max<Ns>(0, countedUntilNs(toNs) - std::max(fromNs_, fromNs));
  }
  [[nodiscard]] Ns countedUntilNs(Ns toNs) const { return std::min(timing_.runNs, toNs); }

  // What one busy subchannel adds to a vehicle's busy time, in the slot that starts then.
  [[nodiscard]] Ns subchannelNs(const SidelinkSpec& spec, Ns startNs) const {
    return countedNs(startNs, startNs + spec.slotNs) / spec.subchannels;
  }

  // This many vehicles were in the zone, and this many ordered pairs in range, over [fromNs, toNs).
  void observed(std::uint64_t vehicles, std::uint64_t pairs, Ns fromNs, Ns toNs) {
    fromNs = std::clamp(fromNs_, fromNs, toNs);
    tally_.observedNs += static_cast<double>(vehicles) * static_cast<double>(toNs - fromNs);
    tally_.pairNs += static_cast<double>(pairs) * static_cast<double>(toNs - fromNs);
    while (fromNs < toNs) {
      const std::size_t period = periodOf(fromNs);
      const Ns until = std::min(toNs, static_cast<Ns>(period + 1) * periodNs_);
      pooled_.series[period * Pooled::kColumns + Pooled::ObservedNs] +=
          vehicles * static_cast<std::uint64_t>(until - fromNs);
      fromNs = until;
    }
  }

  // Logs where a vehicle is in this tick.
  void located(Vehicle vehicle, std::size_t group, std::int64_t tick) {
    Track track(mobility_, timing_, vehicle);
    events_->moved(vehicle, group, track.at(tick), track.meanVelocity(tick), tick * timing_.tickNs);
  }

  // These pairs part or stop counting now. Their sender has counted since `fromNs`.
  void silenceEnded(Vehicle sender, std::int64_t pairs, LastMessage last, Ns fromNs, Ns now) {
    updated(sender, pairs, last, fromNs, now, PairSums::kNoMessage);
  }

  // These pairs receive a message now.
  void updated(Vehicle sender, std::int64_t pairs, LastMessage last, Ns fromNs, Ns now, Ns lagNs) {
    pairs_.ended(pairs, last, fromNs, now, lagNs);
    if (pairs_.isFull()) [[unlikely]]
      flushPairs();
    if (perVehicle_ != nullptr && pairs > 0) [[unlikely]] {
      Ns& longestNs = (*perVehicle_)[sender].longestSilenceNs;
      longestNs = std::max(longestNs, PairSums::silenceNs(last, fromNs, now));
    }
  }

  void sampled(Vehicle sender, std::size_t bin, LastMessage last, Ns now) {
    Sample sample(mobility_, timing_, sender, now);
    sample.look(last);
    sample.addTo(tally_, bin, 1);
  }

  Tally finish() {
    closePeriod();
    flushPairs();
    pairs_.addTo(tally_);
    return std::move(tally_);
  }

 private:
  // Sums since the last beginCycle().
  struct Open {
    std::uint64_t generated = 0;
    std::uint64_t intensitySum = 0;
    std::uint64_t estimateSum = 0;
    std::uint64_t busyNs = 0;
    std::uint64_t delaySumNs = 0;
  };

  [[nodiscard]] std::size_t periodOf(Ns time) const {
    return static_cast<std::size_t>(time / periodNs_);
  }

  [[gnu::noinline]] void logGenerated(const Packet& packet, Contention truth,
                                      std::uint32_t estimate, std::uint32_t counter) {
    const Ns timeNs = std::min(packet.generatedNs, timing_.runNs - 1);
    events_->generated(packet, Track(mobility_, timing_, packet.vehicle).velocityAt(timeNs), truth,
                       estimate, counter);
  }

  [[gnu::noinline]] void flushPairs() { pairs_.flush(); }

  void closePeriod() {
    series_[Pooled::Generated] += open_.generated;
    series_[Pooled::IntensitySum] += open_.intensitySum;
    series_[Pooled::EstimateSum] += open_.estimateSum;
    series_[Pooled::BusyNs] += open_.busyNs;
    tally_.generated += open_.generated;
    tally_.intensitySum += open_.intensitySum;
    tally_.estimateSum += open_.estimateSum;
    tally_.busyNs += static_cast<double>(open_.busyNs);
    tally_.delaySumNs += static_cast<double>(open_.delaySumNs);
    open_ = {};
  }

  const Mobility& mobility_;
  Timing timing_;
  Pooled& pooled_;
  EventLog* events_;
  VehicleStatistics* perVehicle_;
  Tally tally_;
  Open open_;
  std::size_t bins_;
  std::int32_t binMm_;
  std::size_t stretches_;
  Ns periodNs_;
  Ns fromNs_;  // the end of the warm-up
  std::uint64_t* series_;
  Ns lastStartNs_ = -kNever;
  PairSums pairs_;
};

}  // namespace cidc
