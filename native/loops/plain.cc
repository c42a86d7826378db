// The model, written to be held against the paper: every mini-slot, every vehicle, no shortcuts.
#include <list>
#include <optional>

#include "loops/loops.h"
#include "metrics/observer.h"
#include "protocol/stations.h"
#include "radio/disk.h"
#include "radio/physical.h"

namespace cidc {
namespace {

std::unique_ptr<Radio> makeRadio(const Round& round) {
  if (round.scenario.physical) return std::make_unique<Physical>(round);
  return std::make_unique<Disk>(round.scenario);
}

class PlainLoop {
 public:
  explicit PlainLoop(const Round& round)
      : round_(round),
        timing_(round.timing),
        progress_(round.control),
        stations_(round),
        observer_(round, stations_.groups()),
        radio_(makeRadio(round)),
        states_(round.scenario.mobility.size()) {
    for (std::size_t group = 0; group < round.groups.size(); ++group)
      estimators_.push_back(round.makeEstimator(group));
  }

  Tallies run() {
    for (MiniSlot t = 0; t * kMiniSlotNs <= trafficEndsNs_ || contending_ > 0; ++t) {
      step(t);
      progress_.step();
    }
    progress_.report();
    return observer_.finish();
  }

 private:
  struct Station {
    std::optional<Packet> waiting;
    std::int64_t counter = 0;
    bool counting = false;   // has seen a free boundary since its packet arrived
    MiniSlot busyUntil = 0;  // its own view of the channel
  };

  Estimator* estimatorOf(Vehicle vehicle) { return estimators_[stations_.groupOf(vehicle)].get(); }
  [[nodiscard]] const Access& accessOf(Vehicle vehicle) const {
    return round_.groups[stations_.groupOf(vehicle)].access;
  }

  void step(MiniSlot t) {
    const Ns boundaryNs = t * kMiniSlotNs;
    keepTimeUpTo(boundaryNs);
    MiniSlot oldestStart = t;
    for (const Transmission& frame : frames_) {
      if (frame.start + frame.airtime.hold == t) deliver(frame, boundaryNs);
      if (frame.start + frame.airtime.hold > t) oldestStart = std::min(oldestStart, frame.start);
    }
    frames_.remove_if(
        [&](const Transmission& f) { return f.start + f.airtime.hold < oldestStart; });
    countDown(t);

    // Vehicles act in the order of their times, and the later counts the earlier.
    const Ns endNs = std::min(boundaryNs + kMiniSlotNs, timing_.runNs + timing_.cycleNs);
    for (Ns from = boundaryNs; from < endNs;) {
      keepTimeUpTo(from);
      const Ns nextTickNs = nextTick_ < timing_.ticks ? nextTick_ * timing_.tickNs : kNever;
      from = std::min({endNs, nextTickNs, nextCycle_ * timing_.cycleNs, nextMeasureNs_});
      while (const std::optional<Vehicle> vehicle = firstToAct(from)) act(*vehicle, t);
    }
    keepTimeUpTo(boundaryNs + kMiniSlotNs - 1);
  }

  [[nodiscard]] std::optional<Vehicle> firstToAct(Ns beforeNs) const {
    std::optional<Vehicle> first;
    for (Vehicle v = 0; v < states_.size(); ++v) {
      if (stations_.wakeNs(v) >= beforeNs) continue;
      beforeNs = stations_.wakeNs(v);
      first = v;
    }
    return first;
  }

  // Starts the tick and the cycle that are due, and ends the run when it is over.
  void keepTimeUpTo(Ns now) {
    if (nextTick_ < timing_.ticks && nextTick_ * timing_.tickNs <= now) beginTick(nextTick_++);
    if (nextCycle_ < timing_.cycles && nextCycle_ * timing_.cycleNs <= now) {
      observer_.beginCycle(nextCycle_);
      beginCycle(nextCycle_++);
      progress_.cycleDone();
    }
    if (nextMeasureNs_ <= now) {
      if (nextMeasureNs_ < timing_.runNs) stations_.measure(nextMeasureNs_);
      nextMeasureNs_ += Congestion::kMeasureNs;
    }
    if (nextCycle_ == timing_.cycles && timing_.runNs <= now) endRun(nextCycle_++);
  }

  void beginCycle(std::int64_t cycle) {
    for (const auto [vehicle, replaced] : stations_.beginCycle(cycle)) {
      if (replaced && estimatorOf(vehicle) != nullptr) estimatorOf(vehicle)->reset(vehicle);
    }
  }

  void endRun(std::int64_t cycle) {
    observer_.endRun();
    if (std::ranges::any_of(states_, [&](const Station& station) {
          return station.waiting && isBacklog(*station.waiting, timing_);
        })) {
      beginCycle(cycle);
      trafficEndsNs_ += timing_.cycleNs;
    } else {
      stations_.beginSilentCycle();
    }
  }

  void beginTick(std::int64_t tick) {
    const Ns now = tick * timing_.tickNs;
    const Observer::Turnover turnover = observer_.turnoverAt(tick);
    for (const Vehicle v : turnover.leaving) expire(states_[v], now);
    stations_.update(turnover.entering, turnover.leaving, now);
    observer_.beginTick(tick, turnover);
    if (tick == 0) warmUpEstimators();
  }

  void warmUpEstimators() {
    for (const Vehicle receiver : observer_.present()) {
      Estimator* estimator = estimatorOf(receiver);
      if (estimator == nullptr || !estimator->startsWarm()) continue;
      for (const Vehicle sender : observer_.present()) {
        if (sender != receiver && observer_.inRange(observer_.distance(sender, receiver)))
          estimator->hear(receiver, stations_.beforeStart(sender), 0);
      }
    }
  }

  void act(Vehicle vehicle, MiniSlot t) {
    const Ns now = stations_.wakeNs(vehicle);
    const Stations::Act done = stations_.act(vehicle, observer_.place(vehicle), now);
    if (done.expires) expire(states_[vehicle], now);
    if (done.hasMoved) observer_.moved(vehicle, now);
    if (done.packet) arrive(observer_.located(*done.packet), t);
  }

  // Equations (1a) and (1b).
  void arrive(const Packet& packet, MiniSlot t) {
    Station& station = states_[packet.vehicle];
    Contention truth{1, 1};
    const auto count = [&](const Packet& other) {
      if (!observer_.inRange(observer_.distance(packet.vehicle, other.vehicle))) return;
      ++truth.all;
      truth.announced += other.unannounced ? 0 : 1;
    };
    for (const Station& other : states_) {
      if (other.waiting) count(*other.waiting);
    }
    for (const Transmission& frame : frames_) {
      if (t < frame.start + frame.airtime.hold) count(frame.packet);
    }

    Estimator* estimator = estimatorOf(packet.vehicle);
    const std::uint32_t estimate = estimator != nullptr ? estimator->estimate(packet, truth) : 0;
    const std::uint32_t counter = stations_.backOff(packet, estimate, findsBusy(packet, t));
    station.waiting = packet;
    station.counter = counter;
    station.counting = false;
    ++contending_;
    observer_.recorderOf(packet.vehicle).generated(packet, truth, estimate, counter);
  }

  [[nodiscard]] bool findsBusy(const Packet& packet, MiniSlot t) const {
    if (t + 1 >= states_[packet.vehicle].busyUntil) return false;
    const Access& access = accessOf(packet.vehicle);
    return access.gapIsBusy || std::ranges::any_of(frames_, [&](const Transmission& frame) {
             return Airtime(frame.shape.txNs, access.gaps)
                        .isOnAir(frame.start, packet.generatedNs) &&
                    (frame.packet.vehicle == packet.vehicle ||
                     radio_->senses(frame, packet.vehicle));
           });
  }

  // Equations (1c) and (1d): each new slot takes one off the counter, and at zero the vehicle
  // sends.
  void countDown(MiniSlot t) {
    std::vector<const Transmission*> starting;
    for (Station& station : states_) {
      if (!station.waiting || t < station.busyUntil) continue;
      const Packet packet = *station.waiting;
      // Where only idle mini-slots count, the end of a busy period merely resumes the count.
      const bool resumes =
          station.counting && t == station.busyUntil && !accessOf(packet.vehicle).busyPeriodCounts;
      station.counting = true;
      if (resumes || --station.counter > 0) continue;
      station.waiting.reset();
      starting.push_back(&send(packet, t));
    }
    for (const Transmission* frame : starting) occupyChannel(*frame);
  }

  const Transmission& send(const Packet& packet, MiniSlot t) {
    const Shape shape = stations_.shapeOf(packet.vehicle);
    const Airtime airtime(shape.txNs, accessOf(packet.vehicle).gaps);
    Transmission& frame = frames_.emplace_back(Transmission{
        packet, shape, airtime, t, stations_.send(packet.vehicle, t, airtime), {}, {}});
    for (Vehicle v = 0; v < states_.size(); ++v) {
      frame.distanceMm.push_back(observer_.distance(packet.vehicle, v));
      frame.places.push_back(observer_.place(v));
    }
    observer_.recorderOf(packet.vehicle).sent(packet, shape, airtime, t);
    if (packet.counted) observer_.slotBusy(t);
    radio_->begin(frame);
    return frame;
  }

  // Each vehicle keeps its own gap to a frame, whoever sent it.
  void occupyChannel(const Transmission& frame) {
    const Ns startNs = frame.start * kMiniSlotNs;
    const Ns endNs = startNs + frame.shape.txNs;
    for (Vehicle v = 0; v < states_.size(); ++v) {
      if (v != frame.packet.vehicle && !radio_->senses(frame, v)) continue;
      Station& station = states_[v];
      station.busyUntil = std::max(station.busyUntil,
                                   frame.start + Airtime(frame.shape.txNs, accessOf(v).gaps).hold);
      stations_.sensedBusy(v, observer_.sensed(v, startNs, endNs));
    }
  }

  void deliver(const Transmission& frame, Ns now) {
    const Packet& packet = frame.packet;
    const Point place = frame.places[packet.vehicle];
    std::vector<const Transmission*> overlapping;
    bool collided = false;
    for (const Transmission& other : frames_) {
      if (&other == &frame || other.start >= frame.start + frame.airtime.overlap ||
          frame.start >= other.start + other.airtime.overlap)
        continue;
      overlapping.push_back(&other);
      collided = collided || observer_.inRange(other.distanceMm[packet.vehicle]);
    }
    for (Vehicle v = 0; v < states_.size(); ++v) {
      if (v == packet.vehicle) continue;
      const std::optional<Loss> loss = radio_->loss(frame, v, overlapping);
      const float distance = frame.distanceMm[v];
      const bool sensed = radio_->senses(frame, v);
      observer_.reached(packet, place,
                        {v, distance, observer_.inRange(distance), sensed, loss ? *loss : -1}, now,
                        frame.airtime.lagNs);
      const auto isOwn = [&](const Transmission* other) { return other->packet.vehicle == v; };
      const bool notices = !loss || (sensed && std::ranges::none_of(overlapping, isOwn));
      if (notices && observer_.isPresent(v) && stations_.listens(stations_.groupOf(v))) {
        const std::optional<float> powerMw = radio_->powerMw(frame, v);
        stations_.notify(frame.number,
                         [&](auto tell) { tell(v, !loss, powerMw ? &*powerMw : nullptr); });
      }
      if (!loss && estimatorOf(v) != nullptr) estimatorOf(v)->hear(v, packet, now);
    }
    observer_.settled(packet, place, collided);
    --contending_;
  }

  void expire(Station& station, Ns now) {
    if (!station.waiting) return;
    observer_.expired(*station.waiting, now);
    station.waiting.reset();
    --contending_;
  }

  const Round& round_;
  const Timing& timing_;
  Progress progress_;
  Stations stations_;
  Observer observer_;
  std::vector<std::unique_ptr<Estimator>> estimators_;
  std::unique_ptr<Radio> radio_;
  std::vector<Station> states_;
  std::list<Transmission> frames_;  // on the air, or lately so
  Ns trafficEndsNs_ = timing_.runNs;
  Ns nextMeasureNs_ = stations_.measures() ? Congestion::kMeasureNs : kNever;
  std::int64_t nextTick_ = 0;
  std::int64_t nextCycle_ = 0;
  std::int64_t contending_ = 0;
};

}  // namespace

Tallies runPlain(const Round& round) { return PlainLoop(round).run(); }

}  // namespace cidc
