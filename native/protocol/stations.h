// The protocols of all vehicles in a round, and what passes between them and a loop. Where all
// messages are alike and periodic, periodic_stations.h is its fast twin.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "access/channel_access.h"
#include "core/memory.h"
#include "mac/edca_category.h"
#include "protocol/draws.h"
#include "protocol/stack.h"

namespace cidc {

class Stations final : private Odometer {
 public:
  static constexpr bool kVaries = true;

  explicit Stations(const Round& round);

  [[nodiscard]] std::size_t groupOf(Vehicle vehicle) const { return groups_[vehicle]; }
  [[nodiscard]] std::span<const std::uint8_t> groups() const { return groups_; }

  // At the start of each tick in which anyone moves.
  void update(std::span<const Vehicle> entering, std::span<const Vehicle> leaving, Ns now);

  // Draws this cycle's replacements and refreshes, and returns them.
  std::span<const Change> beginCycle(std::int64_t cycle);

  // One more cycle follows the run, so that its last messages expire in time. Behind a backlog they
  // must also meet the same traffic as all others, so then beginCycle() starts it. This one has no
  // new messages.
  void beginSilentCycle() { isSilent_ = true; }

  // Whether any group has congestion control. The loop must then report each frame's airtime where
  // it starts, less what overlaps earlier ones, and call measure() at each multiple of kMeasureNs
  // in the run.
  [[nodiscard]] bool measures() const { return measures_; }
  void sensedBusy(Vehicle vehicle, Ns ns) {
    if (stations_[vehicle]) stations_[vehicle]->busyNs += ns;
  }

  // Returns those whose wakeNs() it has changed.
  std::span<const Vehicle> measure(Ns now);

  // When the vehicle acts next. kNever if it is absent.
  [[nodiscard]] Ns wakeNs(Vehicle vehicle) const {
    const Station* station = stations_[vehicle].get();
    return station == nullptr ? kNever : std::min(station->deadlineNs, station->wakeNs);
  }

  void prefetch(Vehicle vehicle) const {
    if (stations_[vehicle]) cidc::prefetch(stations_[vehicle].get());
  }

  struct Act {
    std::optional<Packet> packet;
    bool expires = false;  // a message that still waits is replaced, or a cycle old
    bool hasMoved = false;
  };
  Act act(Vehicle vehicle, Point place, Ns now);

  // Must follow an act that has a packet, and completes the act. The MAC may take the packet back.
  void decide(Act& act, std::uint32_t estimate, bool isBusy);

  // Must follow if it has not. Returns the counter. `isBusy` is by the access that it has chosen.
  [[nodiscard]] std::uint32_t backOff(const Packet& packet, std::uint32_t estimate,
                                      bool isBusy) const {
    const EdcaCategory* category = edcaCategoryOf(shapeOf(packet.vehicle).access);
    return category != nullptr ? category->counter({estimate, isBusy, random_}) : counter_;
  }

  // Of the vehicle's latest message.
  [[nodiscard]] Shape shapeOf(Vehicle vehicle) const { return stations_[vehicle]->shape; }

  // That message goes on the air. Returns the number by which receivers notice it.
  std::uint32_t send(Vehicle vehicle, Ns startNs, const FrameTiming& timing);

  // Whether the group's protocol looks at what it hears.
  [[nodiscard]] bool listens(std::size_t group) const { return listens_[group]; }

  // Tells those whom `forEach` visits, as (receiver, whether it decoded, its power or null), of a
  // frame. They must listen.
  template <typename ForEach>
  void notify(std::uint32_t number, ForEach forEach) {
    Inbox* inboxes = inboxes_.data();
    if (masks_) {
      forEach([&](Vehicle receiver, bool isDecoded, const float* powerMw) {
        inboxes[receiver].addMasking(log_, 2 * number + (isDecoded ? 1 : 0), powerMw);
      });
    } else {
      forEach([&](Vehicle receiver, bool isDecoded, const float* /*powerMw*/) {
        inboxes[receiver].add(2 * number + (isDecoded ? 1 : 0));
      });
    }
  }

  // The message that a vehicle would have sent in the cycle before the run, for a warm start.
  [[nodiscard]] Packet beforeStart(Vehicle vehicle) const {
    const Ns cycleNs = round_.timing.cycleNs;
    return {.generatedNs = wakeNs(vehicle) % cycleNs - cycleNs, .cycle = -1, .vehicle = vehicle};
  }

  // Where in the cycle it acts, or is likely to once it enters.
  [[nodiscard]] Ns offsetNs(Vehicle vehicle) const {
    return stations_[vehicle] ? wakeNs(vehicle) % round_.timing.cycleNs
                              : draws_.firstOffsetNs(vehicle);
  }

 private:
  struct Station {
    explicit Station(Track way) : track(way) {}

    Track track;
    std::optional<Stack> stack;
    Ns skewNs = 0;  // how far its clock is ahead
    Ns wakeNs = 0;  // of its stack, in true time
    Ns deadlineNs = kNever;
    Ns sentNs = -kNever;  // VehicleView::sentNs
    Ns busyNs = 0;
    Ns remembersNs = 0;  // its inbox holds nothing from before this
    std::uint32_t identity = 0;
    std::int32_t arrivedInCycle = -1;
    std::int32_t generatedInCycle = -1;
    bool hasMoved = false;  // by a refresh, or at a turn at which its MAC sent nothing
    Shape shape;
    Broadcast says;
  };

  Velocity velocity() override { return stations_[acting_]->track.velocity(tick_); }
  void install(Vehicle vehicle, Ns now, Ns offsetNs);
  void start(Station& station, Ns now, Ns offsetNs) const;
  void finish(Vehicle vehicle);
  [[nodiscard]] bool anyListens() const { return listens_[0] || listens_[1]; }

  const Round& round_;
  Draws draws_;
  Stream backoffs_;
  std::vector<std::uint8_t> groups_;
  std::vector<std::unique_ptr<Station>> stations_;  // null for the absent
  std::vector<Vehicle> present_;
  std::vector<Inbox> inboxes_;
  std::array<bool, FleetSpec::kMostGroups> listens_{};
  bool masks_ = round_.scenario.radio.masksFrames(round_.scenario.rangeMm);
  FrameLog log_;
  std::vector<Change> changes_;
  Packet current_;                   // what all of this cycle's packets share
  std::optional<VehicleView> view_;  // of the latest act, as are the next four
  Broadcast report_;  // apart from `says`, which may belong to a message that still waits
  std::uint64_t random_ = 0;
  std::uint32_t counter_ = 1;
  Vehicle acting_ = 0;
  bool measures_ = false;
  std::vector<Vehicle> retimed_;
  std::int64_t tick_ = 0;
  bool isSilent_ = false;
};

}  // namespace cidc
