// One collision domain. Everyone has the same view of the channel, so all counters run on one clock
// and form the paper's virtual queue. A frame reaches everyone or no one, so a sender stands for
// all its pairs. The cost per packet does not depend on N.
#include <numeric>

#include "core/timing_wheel.h"
#include "loops/loops.h"
#include "metrics/recorder.h"
#include "protocol/periodic_stations.h"

namespace cidc {
namespace {

class DomainLoop {
 public:
  explicit DomainLoop(const Round& round)
      : round_(round),
        timing_(round.timing),
        progress_(round.control),
        senders_(round),
        recorder_(round, 0),
        estimator_(round.makeEstimator(0)),
        countsFromNs_(round.scenario.warmUpNs()),
        leadInNs_(round.scenario.leadInNs()),
        stations_(round.scenario.mobility.size(), {.packet = {}, .last = {.heardNs = leadInNs_}}),
        queue_(stations_.size(), std::max<std::size_t>(1024, 4 * stations_.size())),
        starting_(stations_.size()),
        others_(stations_.size() - 1),
        busyShift_(timing_.hold - (round.groups[0].access.busyPeriodCounts ? 1 : 0)),
        gapIsBusy_(round.groups[0].access.gapIsBusy) {}

  Tally run() {
    std::vector<Vehicle> everyone(stations_.size());
    std::iota(everyone.begin(), everyone.end(), 0);
    senders_.update(everyone, {}, 0);
    if (round_.events != nullptr) {
      for (const Vehicle v : everyone) recorder_.located(v, 0, 0);
    }
    recorder_.observed(stations_.size(), stations_.size() * others_, 0, timing_.runNs);

    for (std::int64_t cycle = 0; cycle < timing_.cycles; ++cycle) {
      recorder_.beginCycle(cycle);
      senders_.beginCycle(cycle);
      arriveAll();
      sendUpTo(miniSlotOf((cycle + 1) * timing_.cycleNs - 1));
      progress_.cycleDone();
    }
    if (std::any_of(stations_.begin(), stations_.end(), [&](const Station& station) {
          return station.due != kNever && isBacklog(station.packet, timing_);
        })) {
      senders_.beginCycle(timing_.cycles);
    } else {
      senders_.beginSilentCycle();
    }
    arriveAll();
    sendUpTo(kNever - 1);
    for (const Vehicle v : everyone) {
      recorder_.silenceEnded(v, static_cast<std::int64_t>(others_), stations_[v].last,
                             countsFromNs_, timing_.runNs);
    }
    progress_.report();
    Tally tally = recorder_.finish();
    tally.attemptsByBin[0] = tally.generated * others_;
    if (round_.perVehicle != nullptr) completeVehicleSums(*round_.perVehicle, tally);
    return tally;
  }

 private:
  using Turn = PeriodicStations::Turn;

  struct Station {
    Packet packet;
    MiniSlot due = kNever;  // on the queue's clock; kNever without a waiting packet
    LastMessage last;
  };

  // Each vehicle was offered all messages but its own, and saw the same channel.
  void completeVehicleSums(VehicleStatistics& perVehicle, const Tally& tally) const {
    const std::uint64_t lost = std::reduce(tally.lostByBin.begin(), tally.lostByBin.end());
    const auto vehicles = static_cast<double>(stations_.size());
    for (Vehicle v = 0; v < stations_.size(); ++v) {
      VehicleSums& sums = perVehicle[v];
      sums.offered = tally.generated - sums.generated;
      sums.missed = others_ == 0 ? 0 : (lost - sums.lost) / others_;
      sums.busyNs = static_cast<std::uint64_t>(std::llround(tally.busyNs / vehicles));
      sums.observedNs = static_cast<std::uint64_t>(recorder_.countedNs(0, timing_.runNs));
    }
  }

  CIDC_HOT_LOOP void arriveAll() {
    for (const Turn turn : senders_.turns()) arrive(senders_.generate(turn), turn.kind);
  }

  void arrive(const Packet& packet, Turn::Kind kind) {
    const MiniSlot now = miniSlotOf(packet.generatedNs);
    sendUpTo(now);
    Station& station = stations_[packet.vehicle];
    if (station.due != kNever) expire(station, packet.generatedNs);
    if (kind != Turn::Usual) [[unlikely]] {
      if (kind == Turn::Deadline) return;
      recorder_.moved(packet.vehicle, packet.generatedNs, true);
    }

    const std::uint32_t onAir = now < busyUntil_ ? ~0U : 0U;
    const Contention truth{waiting_.all + (sending_.all & onAir) + 1,
                           waiting_.announced + (sending_.announced & onAir) + 1};
    const std::uint32_t estimate = estimator_ ? estimator_->estimate(packet, truth) : 0;
    const bool busy =
        now + 1 < busyUntil_ &&
        (gapIsBusy_ || timing_.isOnAir(busyUntil_ - timing_.hold, packet.generatedNs));
    const std::uint32_t counter = senders_.backOff(packet, estimate, busy);

    const MiniSlot firstCount = std::max(now + 1, busyUntil_) - shift_;
    station.packet = packet;
    station.due = firstCount + counter - 1;
    queue_.add(packet.vehicle, station.due, firstCount);
    ++waiting_.all;
    waiting_.announced += packet.unannounced ? 0 : 1;
    recorder_.generated(packet, truth, estimate, counter);
  }

  void stopWaiting(Station& station) {
    station.due = kNever;
    --waiting_.all;
    waiting_.announced -= station.packet.unannounced ? 0 : 1;
  }

  [[gnu::noinline]] void expire(Station& station, Ns now) {
    queue_.remove(station.packet.vehicle);
    stopWaiting(station);
    recorder_.expired(station.packet, now);
    settle(station.packet, Expired, others_, false);
  }

  void sendUpTo(MiniSlot limit) {
    while (queue_.earliest() + shift_ <= limit) {
      const MiniSlot count = queue_.earliest();
      std::uint32_t senders = 0;
      queue_.popEarliest([&](Vehicle v) {
        if (stations_[v].due == count) {
          starting_[senders++] = v;
        } else {
          queue_.add(v, stations_[v].due, count);
        }
      });
      if (senders > 0) send(senders, count + shift_);
    }
  }

  // The outcome is plain from the start: a frame alone in its slot reaches everyone.
  void send(std::uint32_t senders, MiniSlot start) {
    busyUntil_ = start + timing_.hold;
    shift_ += busyShift_;
    sending_ = {senders, 0};
    recorder_.busy(recorder_.countedNs(start * kMiniSlotNs, start * kMiniSlotNs + timing_.txNs) *
                   static_cast<Ns>(stations_.size()));
    for (std::uint32_t s = 0; s < senders; ++s) {
      Station& station = stations_[starting_[s]];
      const Packet& packet = station.packet;
      stopWaiting(station);
      sending_.announced += packet.unannounced ? 0 : 1;
      recorder_.sent(packet, senders_.shapeOf(packet.vehicle), timing_, start);
      if (packet.counted) recorder_.slotBusy(start);
      if (senders > 1) {
        recorder_.lostByBin(ReceiverSending)[0] += packet.counted ? senders - 1 : 0;
        settle(packet, Direct, others_ - (senders - 1), true);
      } else {
        deliver(station);
      }
    }
  }

  void deliver(Station& station) {
    if (station.packet.counted) recorder_.settled(station.packet, {}, others_, 0, false);
    const Ns heardNs = busyUntil_ * kMiniSlotNs;
    if (heardNs >= timing_.runNs || station.packet.generatedNs < leadInNs_) return;
    recorder_.updated(station.packet.vehicle, static_cast<std::int64_t>(others_), station.last,
                      countsFromNs_, heardNs, timing_.lagNs);
    station.last = {heardNs, station.packet.generatedNs};
  }

  // A packet that nobody gets, `count` of them for this cause.
  void settle(const Packet& packet, Loss cause, std::uint64_t count, bool collided) {
    if (!packet.counted) return;
    recorder_.lostByBin(cause)[0] += count;
    recorder_.settled(packet, {}, others_, others_, collided);
  }

  const Round& round_;
  Timing timing_;
  Progress progress_;
  PeriodicStations senders_;
  Recorder recorder_;
  std::unique_ptr<Estimator> estimator_;
  Ns countsFromNs_;
  Ns leadInNs_;
  std::vector<Station> stations_;
  TimingWheel queue_;
  std::vector<Vehicle> starting_;
  std::uint64_t others_;
  MiniSlot busyShift_;  // how far a busy period puts real time ahead of the queue's clock
  bool gapIsBusy_;
  MiniSlot shift_ = 0;  // real time minus the queue's clock
  MiniSlot busyUntil_ = 0;
  Contention waiting_;
  Contention sending_;  // in the latest busy slot
};

}  // namespace

Tallies runDomain(const Round& round) { return {DomainLoop(round).run()}; }

}  // namespace cidc
