// One collision domain. Everyone senses every frame, so all counters are put off alike and form the
// paper's virtual queue. The cost per packet does not depend on N.
#include <numeric>

#include "access/slotted_access.h"
#include "core/timing_wheel.h"
#include "loops/loops.h"
#include "metrics/domain_collector.h"
#include "protocol/periodic_stations.h"

namespace cidc {
namespace {

class DomainLoop {
 public:
  explicit DomainLoop(const Round& round)
      : timing_(round.timing),
        progress_(round.control),
        senders_(round),
        collector_(round),
        estimator_(round.makeEstimator(0)),
        access_(round, {}),
        frameTiming_(access_.timing(senders_.shapeOf(0))),
        stations_(round.scenario.mobility.size(),
                  {.packet = {}, .last = collector_.nothingHeard()}),
        queue_(stations_.size(), std::max<std::size_t>(1024, 4 * stations_.size())),
        starting_(stations_.size()) {}

  Tally run() {
    std::vector<Vehicle> everyone(stations_.size());
    std::iota(everyone.begin(), everyone.end(), 0);
    senders_.update(everyone, {}, 0);
    for (std::int64_t cycle = 0; cycle < timing_.cycles; ++cycle) {
      collector_.recorder().beginCycle(cycle);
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
    for (const Vehicle v : everyone) collector_.endRun(v, stations_[v].last);
    progress_.report();
    return collector_.finish();
  }

 private:
  using Turn = PeriodicStations::Turn;

  struct Station {
    Packet packet;
    MiniSlot due = kNever;  // on the queue's clock; kNever without a waiting packet
    LastMessage last;
  };

  struct BusySlot {
    Ns startNs;
    Contention sending;
  };

  // How far a busy slot puts every counter off. It is always the same, since none overlap.
  [[nodiscard]] MiniSlot deferralByFrame() const {
    SlottedAccess::Backoff backoff;
    access_.deferral(0, timing_.txNs)(backoff, 0);
    return backoff.due;
  }

  CIDC_HOT_LOOP void arriveAll() {
    for (const Turn turn : senders_.turns()) arrive(senders_.generate(turn), turn.kind);
  }

  void arrive(const Packet& packet, Turn::Kind kind) {
    const Ns now = packet.generatedNs;
    sendUpTo(miniSlotOf(now));
    Station& station = stations_[packet.vehicle];
    if (station.due != kNever) expire(station, now);
    if (kind != Turn::Usual) [[unlikely]] {
      if (kind == Turn::Deadline) return;
      collector_.recorder().moved(packet.vehicle, now, true);
    }

    const std::uint32_t onAir = now < latest_.startNs + frameTiming_.holdNs ? ~0U : 0U;
    const Contention truth{waiting_.all + (latest_.sending.all & onAir) + 1,
                           waiting_.announced + (latest_.sending.announced & onAir) + 1};
    const std::uint32_t estimate = estimator_ ? estimator_->estimate(packet, truth) : 0;
    const Contender who{packet.vehicle, 0};
    // A frame that is long over changes nothing, and to test for that would be slower.
    const auto carrier = access_.listen(who, now, [&](Ns /*sinceNs*/, auto visit) {
      visit(latest_.startNs + timing_.txNs, latest_);
    });
    const std::uint32_t counter = senders_.backOff(packet, estimate, carrier.isBusy);
    const auto dueWith = [&](std::uint32_t count) {
      return SlottedAccess::request(who, now, carrier, count).due - shift_;
    };

    station.packet = packet;
    station.due = dueWith(counter);
    queue_.add(packet.vehicle, station.due, dueWith(1));
    ++waiting_.all;
    waiting_.announced += packet.unannounced ? 0 : 1;
    collector_.recorder().generated(packet, truth, estimate, counter);
  }

  void stopWaiting(Station& station) {
    station.due = kNever;
    --waiting_.all;
    waiting_.announced -= station.packet.unannounced ? 0 : 1;
  }

  [[gnu::noinline]] void expire(Station& station, Ns now) {
    queue_.remove(station.packet.vehicle);
    stopWaiting(station);
    collector_.expired(station.packet, now);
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
    const Ns now = start * kMiniSlotNs;
    shift_ += deferral_;
    latest_ = {now, {senders, 0}};
    collector_.busy(now, timing_.txNs);
    for (std::uint32_t s = 0; s < senders; ++s) {
      Station& station = stations_[starting_[s]];
      const Packet& packet = station.packet;
      stopWaiting(station);
      latest_.sending.announced += packet.unannounced ? 0 : 1;
      collector_.sent(packet, senders_.shapeOf(packet.vehicle), now, frameTiming_, senders,
                      station.last);
    }
  }

  Timing timing_;
  Progress progress_;
  PeriodicStations senders_;
  DomainCollector collector_;
  std::unique_ptr<Estimator> estimator_;
  SlottedAccess access_;
  FrameTiming frameTiming_;
  std::vector<Station> stations_;
  TimingWheel queue_;
  std::vector<Vehicle> starting_;
  MiniSlot deferral_ = deferralByFrame();
  MiniSlot shift_ = 0;  // real time minus the queue's clock
  BusySlot latest_{-frameTiming_.holdNs, {}};
  Contention waiting_;
};

}  // namespace

Tallies runDomain(const Round& round) { return {DomainLoop(round).run()}; }

}  // namespace cidc
