// Watches a round one link at a time, and keeps its sums. The plain loop and the driver for ns-3
// both report to it, so their metrics have the same definitions.
#pragma once

#include <map>
#include <span>

#include "metrics/repeats.h"

namespace cidc {

class Observer {
 public:
  // `groups` has each vehicle's.
  Observer(const Round& round, std::span<const std::uint8_t> groups);

  Recorder& recorderOf(Vehicle vehicle) { return recorders_[groups_[vehicle]]; }

  // Those on the road, in order.
  [[nodiscard]] const std::vector<Vehicle>& present() const { return present_; }
  [[nodiscard]] bool isPresent(Vehicle vehicle) const { return seen_[vehicle].isPresent; }
  [[nodiscard]] Point place(Vehicle vehicle) const { return seen_[vehicle].place; }

  // Infinite if either is absent.
  [[nodiscard]] float distance(Vehicle a, Vehicle b) const;
  [[nodiscard]] bool inRange(float distance) const {
    return distance <= static_cast<float>(scenario_.rangeMm);
  }

  struct Turnover {
    std::vector<Vehicle> entering;
    std::vector<Vehicle> leaving;
  };
  [[nodiscard]] Turnover turnoverAt(std::int64_t tick) const;

  // The messages of those who leave must have expired by then.
  void beginTick(std::int64_t tick, const Turnover& turnover);
  void beginCycle(std::int64_t cycle);
  void endRun();

  // The new packet, marked by where its sender is.
  [[nodiscard]] Packet located(Packet packet) const;

  void moved(Vehicle vehicle, Ns now);
  void slotBusy(Ns startNs) { recorders_[0].slotBusy(startNs); }

  // The vehicle senses a frame, or sends it. Returns how much of it overlaps no earlier one.
  Ns sensed(Vehicle vehicle, Ns startNs, Ns endNs);

  // The vehicle finds this many subchannels busy, in the sidelink slot that starts now.
  void sensedSlot(Vehicle vehicle, int subchannels, Ns now);

  // What became of a frame, sent from `from`, at one other vehicle. It is told `lagNs` late.
  void reached(const Packet& packet, Point from, const EventLog::Fate& fate, Ns now, Ns lagNs);

  // Follows reached() for all.
  void settled(const Packet& packet, Point from, bool hasCollided);

  void expired(const Packet& packet, Ns now);

  // A message's first copy starts, and one of the next two calls will follow.
  void expectRepeat(const Packet& packet) { repeats_.expect(packet, place(packet.vehicle)); }
  // Its repeat ends, in place of reached() and settled().
  void repeated(const Packet& packet, std::span<const EventLog::Fate> fates, Ns now);
  void cancelRepeat(Vehicle sender, Ns now) { repeats_.cancel(sender, recorderOf(sender), now); }

  // By group.
  std::vector<Tally> finish();

 private:
  struct Seen {
    bool isPresent = false;
    Point place;
    Ns sensesUntilNs = 0;
    Ns countsFromNs = kNever;              // while it is in the zone
    std::map<Vehicle, LastMessage> links;  // of its messages, by receiver in range
  };

  void addBusy(Vehicle vehicle, Ns busyNs);
  void updatePair(const Packet& packet, Vehicle receiver, Ns now, Ns lagNs);
  void updateLinks(Vehicle sender, Ns now);
  void stopCounting(Vehicle sender, Ns now);
  void endLinks(Vehicle sender, Ns now);
  void sampleBefore(Ns endNs);

  const Round& round_;
  const Scenario& scenario_;
  const Timing& timing_;
  std::span<const std::uint8_t> groups_;
  Ns leadInNs_;
  SampleTimes sampleTimes_;
  std::vector<Recorder> recorders_;  // by group
  Repeats repeats_;
  std::vector<Seen> seen_;
  std::vector<Vehicle> present_;
};

}  // namespace cidc
