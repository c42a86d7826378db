// Channel access as ns-3's ChannelAccessManager has it. There is no common grid: each vehicle
// counts its slots from the end of its own last busy period. The receiver tells it of those
// periods.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "access/channel_access.h"
#include "core/round.h"

namespace cidc {

class ContinuousAccess final : public CarrierListener {
 public:
  static constexpr Ns kStepNs = 1;
  static constexpr bool kSensesFrames = false;

  struct Carrier {
    bool isBusy;  // at this instant. A DIFS, an AIFS or an EIFS is not busy.
  };

  struct Backoff {
    Ns due = 0;
  };

  // Given `rules`, which must outlast it, all groups follow those.
  ContinuousAccess(const Round& round, std::span<const std::uint8_t> groups,
                   const Access* rules = nullptr)
      : spec_(round.scenario.radio.ns3.value_or(Ns3Spec{})),
        draws_(round.stream(Purpose::PostBackoff)),
        stations_(round.scenario.mobility.size()) {
    for (Vehicle v = 0; v < stations_.size(); ++v) {
      stations_[v].rules =
          rules != nullptr ? rules : &round.groups[groups.empty() ? 0 : groups[v]].access;
      const std::int64_t firstTick = Track(round.scenario.mobility, round.timing, v).stay().first;
      drawPostBackoff(v, firstTick * round.timing.tickNs);
    }
  }

  // A transmission is just its frame, and is received once that has reached everyone.
  [[nodiscard]] FrameTiming timing(Shape shape) const { return {0, longestHoldNs(shape.txNs), 0}; }
  [[nodiscard]] Ns longestHoldNs(Ns txNs) const { return txNs + spec_.longestFlightNs; }

  template <typename Frames>
  Carrier listen(Contender who, Ns now, Frames /*forEachSensed*/) {
    Station& station = stations_[who.vehicle];
    station.countDown(now);
    return {now < station.busyUntilNs};
  }

  Backoff request(Contender who, Ns now, Carrier /*carrier*/, std::uint32_t& counter) {
    Station& station = stations_[who.vehicle];
    const bool inherits =
        station.rules->postBackoffWindow > 0 && (station.slots > 0 || now < station.sendsUntilNs);
    if (!inherits) {
      station.slots = counter - 1;
      // A MAC with a gap before its frame waits that from the arrival. One that keeps to slot
      // boundaries then takes the next.
      station.notBeforeNs = now + station.rules->gaps.beforeNs + (station.isEdca() ? 1 : 0);
    }
    counter = station.slots + 1;
    return {station.earliestNs(now)};
  }

  static auto deferral(Ns /*startNs*/, Ns /*txNs*/) {
    return [](Backoff& /*backoff*/, std::size_t /*group*/) {};
  }

  bool grant(Contender who, Backoff& backoff, Ns now) const {
    const Station& station = stations_[who.vehicle];
    backoff.due = station.earliestNs(now);
    return station.sendNs() <= now;
  }

  static void hold(Vehicle /*vehicle*/, Ns /*untilNs*/) {}
  void cancel(Contender who) { stations_[who.vehicle].slots = 0; }

  void notifySending(Vehicle vehicle, Ns fromNs, Ns untilNs) override {
    notifyPayload(vehicle, fromNs, untilNs);
    stations_[vehicle].sendsUntilNs = untilNs;
    drawPostBackoff(vehicle, untilNs);
  }

  void notifyBusy(Vehicle vehicle, Ns fromNs, Ns untilNs) override {
    Station& station = stations_[vehicle];
    station.countDown(fromNs);
    station.busyUntilNs = std::max(station.busyUntilNs, untilNs);
  }

  // A decoded header ends an EIFS, and its payload decides anew.
  void notifyPayload(Vehicle vehicle, Ns fromNs, Ns untilNs) override {
    notifyBusy(vehicle, fromNs, untilNs);
    stations_[vehicle].failedUntilNs = 0;
  }

  // The EIFS leaves time for an acknowledgement that this vehicle could not expect. It counts from
  // the failed frame's end, and runs on while the channel is busy.
  void notifyPayloadFailed(Vehicle vehicle, Ns endNs) override {
    stations_[vehicle].failedUntilNs = endNs + spec_.eifsNs - kDifsNs;
  }

  bool isCounting(Vehicle vehicle, Ns now) override {
    Station& station = stations_[vehicle];
    if (station.slots > 0 && station.sendNs() < now) station.countDown(now);
    return station.slots > 0;
  }

  // A silence that is long enough ends the count, whatever the busy periods before it were.
  void notifySilence(Vehicle vehicle, Ns fromNs, Ns untilNs) override {
    Station worst = stations_[vehicle];
    worst.busyUntilNs = std::max(fromNs + spec_.eifsNs - kDifsNs, worst.notBeforeNs);
    if (worst.sendNs() < untilNs) stations_[vehicle].slots = 0;
  }

 private:
  struct Station {
    const Access* rules = nullptr;
    Ns busyUntilNs = 0;
    Ns failedUntilNs = 0;  // the part of an EIFS that precedes the DIFS or AIFS
    Ns sendsUntilNs = 0;
    Ns notBeforeNs = 0;       // of the count
    std::uint32_t slots = 0;  // still to count
    std::uint32_t draws = 0;

    // EDCA acts only at slot boundaries, and counts at the first one too. CIDC does the same.
    [[nodiscard]] bool isEdca() const { return rules->busyPeriodCounts; }
    [[nodiscard]] Ns aifsNs() const { return rules->gaps.beforeNs + rules->gaps.afterNs; }

    [[nodiscard]] Ns countsFromNs() const {
      const Ns idleNs = std::max(busyUntilNs, failedUntilNs) + aifsNs();
      if (notBeforeNs <= idleNs) return idleNs;
      return isEdca() ? idleNs + miniSlotsIn(notBeforeNs - idleNs) * kMiniSlotNs : notBeforeNs;
    }

    // If the channel stays idle.
    [[nodiscard]] Ns sendNs() const { return countsFromNs() + slots * kMiniSlotNs; }

    // Only the early end of an EIFS can bring that forward, and a busy period comes with it.
    [[nodiscard]] Ns earliestNs(Ns now) const {
      return std::min(sendNs(), std::max(now, busyUntilNs) + aifsNs() + slots * kMiniSlotNs);
    }

    void countDown(Ns now) {
      if (slots == 0) return;
      const Ns fromNs = countsFromNs();
      if (now < fromNs) return;
      const MiniSlot counted =
          std::min<MiniSlot>(slots, miniSlotOf(now - fromNs) + (isEdca() ? 1 : 0));
      slots -= static_cast<std::uint32_t>(counted);
      notBeforeNs = fromNs + counted * kMiniSlotNs;
    }
  };

  // At start-up and after each of its own frames, even with nothing to send.
  void drawPostBackoff(Vehicle vehicle, Ns fromNs) {
    Station& station = stations_[vehicle];
    station.slots =
        uniformBelow(draws_.draw(vehicle, station.draws++), station.rules->postBackoffWindow);
    station.notBeforeNs = fromNs;
  }

  Ns3Spec spec_;
  Stream draws_;
  std::vector<Station> stations_;
};

static_assert(ChannelAccess<ContinuousAccess>);

}  // namespace cidc
