// The judge of the other loops. It takes one instant after the other, and looks at every vehicle
// and every link, with no shortcuts.
#include <list>
#include <optional>

#include "access/methods.h"
#include "loops/loops.h"
#include "metrics/observer.h"
#include "protocol/stations.h"
#include "radio/radio.h"

namespace cidc {
namespace {

template <ChannelAccess Method>
class PlainLoop {
 public:
  explicit PlainLoop(const Round& round)
      : round_(round),
        timing_(round.timing),
        progress_(round.control),
        stations_(round),
        observer_(round, stations_.groups()),
        access_(round, stations_.groups()),
        radio_(round, access_),
        waiting_(round.scenario.mobility.size()) {
    for (std::size_t group = 0; group < round.groups.size(); ++group)
      estimators_.push_back(round.makeEstimator(group));
  }

  Tallies run() {
    for (Ns now = 0; now != kNever; now = nextInstant()) {
      keepTime(now);
      endFrames(now);
      sendFrames(now);
      for (Vehicle v = 0; v < waiting_.size(); ++v) {
        while (wakeNs(v) == now) act(v, now);
      }
      progress_.step();
    }
    progress_.report();
    return observer_.finish();
  }

 private:
  static constexpr bool kReserves = ReservingAccess<Method>;

  struct Waiting {
    Packet packet;
    typename Method::Backoff backoff;
  };

  struct Frame {
    Packet packet;
    Ns startNs;
    FrameTiming timing;
    std::uint32_t logged;  // its number in the log of those who listen
    Transmission sent{};
    std::vector<bool> isSensedBy{};  // by vehicle, the sender included
    std::vector<bool> isInRangeOf{};
    bool hasEnded = false;
    bool hasCollided = false;

    [[nodiscard]] Ns endsNs() const { return hasEnded ? kNever : startNs + timing.holdNs; }
  };

  Estimator* estimatorOf(Vehicle vehicle) { return estimators_[stations_.groupOf(vehicle)].get(); }
  [[nodiscard]] Contender contender(Vehicle vehicle) const {
    return {vehicle, stations_.groupOf(vehicle)};
  }

  // One more cycle follows the run.
  [[nodiscard]] Ns wakeNs(Vehicle vehicle) const {
    const Ns timeNs = stations_.wakeNs(vehicle);
    return timeNs < timing_.runNs + timing_.cycleNs ? timeNs : kNever;
  }

  [[nodiscard]] Ns nextInstant() const {
    Ns next = std::min({nextTick_ < timing_.ticks ? nextTick_ * timing_.tickNs : kNever,
                        nextCycle_ <= timing_.cycles ? nextCycle_ * timing_.cycleNs : kNever,
                        nextMeasureNs_ < timing_.runNs ? nextMeasureNs_ : kNever});
    for (const Frame& frame : frames_) next = std::min(next, frame.endsNs());
    for (Vehicle v = 0; v < waiting_.size(); ++v) {
      next = std::min(next, wakeNs(v));
      if (const auto& waiting = waiting_[v])
        next = std::min(next, waiting->backoff.due * Method::kStepNs);
    }
    return next;
  }

  // Starts the tick and the cycle that are due, and ends the run when it is over.
  void keepTime(Ns now) {
    if (nextTick_ < timing_.ticks && nextTick_ * timing_.tickNs == now) beginTick(nextTick_++);
    if (nextCycle_ < timing_.cycles && nextCycle_ * timing_.cycleNs == now) {
      observer_.beginCycle(nextCycle_);
      beginCycle(nextCycle_++);
      progress_.cycleDone();
    }
    if (nextMeasureNs_ == now && now < timing_.runNs) {
      stations_.measure(now);
      nextMeasureNs_ += Congestion::kMeasureNs;
    }
    if (nextCycle_ == timing_.cycles && timing_.runNs == now) endRun(nextCycle_++);
  }

  void beginCycle(std::int64_t cycle) {
    for (const auto [vehicle, replaced] : stations_.beginCycle(cycle)) {
      if (replaced && estimatorOf(vehicle) != nullptr) estimatorOf(vehicle)->reset(vehicle);
    }
  }

  void endRun(std::int64_t cycle) {
    observer_.endRun();
    if (std::ranges::any_of(waiting_, [&](const std::optional<Waiting>& waiting) {
          return waiting && isBacklog(waiting->packet, timing_);
        })) {
      beginCycle(cycle);
    } else {
      stations_.beginSilentCycle();
    }
  }

  void beginTick(std::int64_t tick) {
    const Ns now = tick * timing_.tickNs;
    const Observer::Turnover turnover = observer_.turnoverAt(tick);
    for (const Vehicle v : turnover.leaving) expire(v, now);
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

  // Of vehicles that act at one instant, the later counts the earlier.
  void act(Vehicle vehicle, Ns now) {
    Stations::Act done = stations_.act(vehicle, observer_.place(vehicle), now);
    Conditions<Method> found{};
    if (done.packet) {
      found = conditionsOf(observer_.located(*done.packet));
      stations_.decide(done, found.estimate, found.carrier.isBusy);
    }
    if (done.expires) expire(vehicle, now);
    if (done.hasMoved) observer_.moved(vehicle, now);
    if (done.packet) arrive(observer_.located(*done.packet), found);
  }

  // Equation (1a). A new message takes the place of its vehicle's waiting one.
  [[nodiscard]] Contention contentionAround(Vehicle vehicle) const {
    Contention truth{1, 1};
    const auto count = [&](const Packet& other) {
      if (!observer_.inRange(observer_.distance(vehicle, other.vehicle))) return;
      ++truth.all;
      truth.announced += other.unannounced ? 0 : 1;
    };
    for (const std::optional<Waiting>& waiting : waiting_) {
      if (waiting && waiting->packet.vehicle != vehicle) count(waiting->packet);
    }
    for (const Frame& frame : frames_) {
      if (!frame.hasEnded) count(frame.packet);
    }
    return truth;
  }

  Conditions<Method> conditionsOf(const Packet& packet) {
    if (kReserves) return {};
    const Vehicle vehicle = packet.vehicle;
    const Contention truth = contentionAround(vehicle);
    Estimator* estimator = estimatorOf(vehicle);
    const std::uint32_t estimate = estimator != nullptr ? estimator->estimate(packet, truth) : 0;
    radio_.update(vehicle, packet.generatedNs);
    return {truth, estimate, listen(contender(vehicle), packet.generatedNs)};
  }

  typename Method::Carrier listen(Contender who, Ns now) {
    return access_.listen(who, now, [&](Ns sinceNs, auto visit) {
      for (const Frame* frame : sensedBy(who.vehicle, sinceNs)) {
        if (!visit(frame->sent.signal.endNs, *frame)) return;
      }
    });
  }

  void arrive(const Packet& packet, Conditions<Method> found) {
    const Vehicle vehicle = packet.vehicle;
    const Ns now = packet.generatedNs;
    const Shape shape = stations_.shapeOf(vehicle);
    const Contender who{vehicle, stations_.groupOf(vehicle), shape.access, shape.bytes};
    if (who.access != AccessChoice::Default) found.carrier = listen(who, now);
    std::uint32_t counter = stations_.backOff(packet, found.estimate, found.carrier.isBusy);
    waiting_[vehicle] = {packet, access_.request(who, now, found.carrier, counter)};
    observer_.recorderOf(vehicle).generated(packet, found.truth, found.estimate, counter);
  }

  // The last to end comes first.
  [[nodiscard]] std::vector<const Frame*> sensedBy(Vehicle vehicle, Ns sinceNs) const {
    std::vector<const Frame*> sensed;
    for (const Frame& frame : frames_) {
      if (frame.isSensedBy[vehicle] && frame.sent.signal.endNs > sinceNs) sensed.push_back(&frame);
    }
    std::ranges::sort(sensed, [](const Frame* a, const Frame* b) {
      return a->sent.signal.endNs > b->sent.signal.endNs;
    });
    return sensed;
  }

  // All decide before any sends.
  void sendFrames(Ns now) {
    if (now % Method::kStepNs != 0) return;
    std::vector<Packet> granted;
    for (Vehicle v = 0; v < waiting_.size(); ++v) {
      radio_.update(v, now);
      std::optional<Waiting>& waiting = waiting_[v];
      if (!waiting) continue;
      if constexpr (kReserves) {
        if (access_.reserve(v, waiting->backoff, stepOf<Method>(now)))
          observer_.recorderOf(v).selected(waiting->packet, now);
      }
      if (!access_.grant(contender(v), waiting->backoff, stepOf<Method>(now))) continue;
      granted.push_back(waiting->packet);
      waiting.reset();
    }
    for (const Packet& packet : granted) send(packet, now);
    if (!kReserves || granted.empty()) return;
    for (const Vehicle v : observer_.present())
      observer_.sensedSlot(v, radio_.measure(v, observer_.place(v)), now);
  }

  void send(const Packet& packet, Ns now) {
    const Vehicle sender = packet.vehicle;
    Shape shape = stations_.shapeOf(sender);
    if constexpr (kReserves) {
      if (const auto repeat = access_.allocate(sender, stepOf<Method>(now), shape)) {
        waiting_[sender] = {packet, *repeat};
        observer_.expectRepeat(packet);
      }
    }
    const FrameTiming timing = access_.timing(shape);
    access_.hold(sender, now + timing.holdNs);
    Frame& frame =
        frames_.emplace_back(Frame{packet, now, timing, stations_.send(sender, now, timing)});
    if (shape.allocation.isRepeat()) {
      observer_.recorderOf(sender).sentAgain(packet, shape, now);
    } else {
      observer_.recorderOf(sender).sent(packet, shape, now, timing.gapNs);
      if (packet.counted) observer_.slotBusy(now);
    }
    const auto forEachOther = [&](auto visit) {
      for (const Vehicle v : observer_.present()) {
        if (v != sender) visit(v, observer_.place(v));
      }
    };
    radio_.begin(packet, shape, now, observer_.place(sender), forEachOther, frame.sent);

    frame.isSensedBy = frame.isInRangeOf = std::vector<bool>(waiting_.size());
    frame.isSensedBy[sender] = true;
    if (!kReserves) observe(sender, frame);
    const auto defer = access_.deferral(stepOf<Method>(now), shape.txNs);
    for (const Link& link : frame.sent.links) {
      frame.isInRangeOf[link.receiver] = observer_.inRange(link.distanceMm);
      if (link.isBusy) observe(link.receiver, frame);
      if (!link.isSensed) continue;
      frame.isSensedBy[link.receiver] = true;
      if (auto& waiting = waiting_[link.receiver])
        defer(waiting->backoff, stations_.groupOf(link.receiver));
    }
    for (Frame& other : frames_) {
      if (!other.sent.signal.overlaps(frame.sent.signal) ||
          !other.sent.allocation.overlaps(shape.allocation))
        continue;
      frame.hasCollided |= other.isInRangeOf[sender];
      other.hasCollided |= frame.isInRangeOf[other.packet.vehicle];
    }
  }

  // The frame counts towards this vehicle's busy ratio.
  void observe(Vehicle vehicle, const Frame& frame) {
    stations_.sensedBusy(vehicle,
                         observer_.sensed(vehicle, frame.startNs, frame.sent.signal.endNs));
  }

  void endFrames(Ns now) {
    for (Frame& frame : frames_) {
      if (frame.endsNs() != now) continue;
      if (frame.sent.allocation.isRepeat()) {
        deliverRepeat(frame, now);
      } else {
        deliver(frame, now);
      }
      frame.hasEnded = true;
    }
    frames_.remove_if([&](const Frame& frame) {
      return frame.startNs + access_.longestHoldNs(frame.sent.signal.endNs - frame.startNs) <= now;
    });
  }

  static EventLog::Fate fateOf(const Frame& frame, const Link& link, std::optional<Loss> loss) {
    return {link.receiver, link.distanceMm, frame.isInRangeOf[link.receiver], link.isBusy,
            loss ? *loss : -1};
  }

  void deliverRepeat(const Frame& frame, Ns now) {
    std::vector<EventLog::Fate> fates;
    for (const Reception& reception : radio_.end(frame.sent, now))
      fates.push_back(fateOf(frame, frame.sent.links[fates.size()], reception.loss));
    observer_.repeated(frame.packet, fates, now);
  }

  void deliver(const Frame& frame, Ns now) {
    const Packet& packet = frame.packet;
    const Point from = frame.sent.signal.from;
    const bool hasPowers = round_.scenario.radio.hasPowers();
    const std::span<const Reception> receptions = radio_.end(frame.sent, now);
    for (std::size_t i = 0; i < receptions.size(); ++i) {
      const Link& link = frame.sent.links[i];
      const Vehicle v = link.receiver;
      const std::optional<Loss> loss = receptions[i].loss;
      observer_.reached(packet, from, fateOf(frame, link, loss), now, frame.timing.lagNs);
      if (receptions[i].isNoticed && observer_.isPresent(v) &&
          stations_.listens(stations_.groupOf(v))) {
        stations_.notify(frame.logged,
                         [&](auto tell) { tell(v, !loss, hasPowers ? &link.powerMw : nullptr); });
      }
      if (!loss && estimatorOf(v) != nullptr) estimatorOf(v)->hear(v, packet, now);
    }
    observer_.settled(packet, from, frame.hasCollided);
  }

  void expire(Vehicle vehicle, Ns now) {
    std::optional<Waiting>& waiting = waiting_[vehicle];
    if (!waiting) return;
    bool hasSent = false;
    if constexpr (kReserves) hasSent = access_.hasSent(vehicle);
    if (hasSent) {
      observer_.cancelRepeat(vehicle, now);
    } else {
      observer_.expired(waiting->packet, now);
    }
    access_.cancel(contender(vehicle));
    waiting.reset();
  }

  const Round& round_;
  const Timing& timing_;
  Progress progress_;
  Stations stations_;
  Observer observer_;
  std::vector<std::unique_ptr<Estimator>> estimators_;
  Method access_;
  Radio radio_;
  std::vector<std::optional<Waiting>> waiting_;  // by vehicle
  std::list<Frame> frames_;                      // that hold the channel for any group
  Ns nextMeasureNs_ = stations_.measures() ? Congestion::kMeasureNs : kNever;
  std::int64_t nextTick_ = 0;
  std::int64_t nextCycle_ = 0;
};

}  // namespace

Tallies runPlain(const Round& round) {
  if (round.scenario.radio.sidelink) return PlainLoop<SidelinkAccess>(round).run();
  return withAccessMethod(
      round, [&](auto method) { return PlainLoop<typename decltype(method)::type>(round).run(); });
}

}  // namespace cidc
