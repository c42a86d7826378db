// Back-off without stepping. A waiting packet has the mini-slot in which it will be sent if its
// channel stays as it is, and each frame that it senses puts that off.
#pragma once

#include "road/air.h"

namespace cidc::CIDC_ISA {

class Counters {
 public:
  Counters(const Round& round, const Seating& seating)
      : seating_(seating),
        hold_(round.timing.hold),
        credit_(round.mac.access().busyPeriodCounts ? 1 : 0),
        stations_(round.scenario.mobility.size()),
        wheel_(stations_.size(), 4096) {}

  [[nodiscard]] const SeatSet& waiting() const { return waiting_; }
  [[nodiscard]] const Packet& packetOf(Vehicle vehicle) const { return stations_[vehicle].packet; }

  void prefetch(Vehicle vehicle) const { cidc::prefetch(&stations_[vehicle]); }

  // Nothing is sent before this.
  [[nodiscard]] MiniSlot earliest() const { return wheel_.earliest(); }

  void start(const Packet& packet, Seat seat, MiniSlot now, MiniSlot busyUntil,
             std::uint32_t counter) {
    const MiniSlot due = std::max(now + 1, busyUntil) + counter - 1;
    stations_[packet.vehicle] = {packet, due, busyUntil};
    wheel_.add(packet.vehicle, due, now);
    waiting_.add(seat);
  }

  void cancel(Seat seat) {
    wheel_.remove(seating_.vehicle[seat]);
    waiting_.remove(seat);
  }

  // Calls `send` with each vehicle whose counter ends at earliest().
  template <typename Send>
  void popEarliest(const std::vector<Seat>& seats, Send send) {
    const MiniSlot now = wheel_.earliest();
    wheel_.popEarliest([&](Vehicle vehicle) {
      if (stations_[vehicle].due != now) {
        wheel_.add(vehicle, stations_[vehicle].due, now);
        return;
      }
      waiting_.remove(seats[vehicle]);
      send(vehicle);
    });
  }

  // Those who sense the frame lose the counts that its busy period adds to their view.
  void freeze(const Frame& frame) {
    const MiniSlot end = frame.start + hold_;
    const Word* waiting = waiting_.from(frame.base);
    for (std::size_t w = 0; w < spanOf(seating_); ++w) {
      forEachSeat(waiting[w] & frame.sensed()[w], frame.base + w, [&](Seat seat) {
        Station& station = stations_[seating_.vehicle[seat]];
        if (station.due == frame.start) return;
        station.due += end - std::max(frame.start + credit_, station.busyUntil);
        station.busyUntil = end;
      });
    }
  }

  void reseat(const Reseating& move) { waiting_ = move.moved(waiting_); }

 private:
  struct Station {
    Packet packet;
    MiniSlot due = 0;
    MiniSlot busyUntil = 0;
  };

  const Seating& seating_;
  MiniSlot hold_;
  MiniSlot credit_;
  Bulk<Station> stations_;  // by vehicle
  Wheel wheel_;
  SeatSet waiting_;
};

}  // namespace cidc::CIDC_ISA
