// Trace sources: what happened, one event at a time and in order of time.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "core/packet.h"
#include "mobility/mobility.h"

namespace cidc {

enum class EventKind : std::uint8_t {
  Generate,
  Backoff,
  Send,
  Receive,
  Drop,
  Expire,
  Sense,
  Move,
  Leave,
  Interfere,
  Shift,
  Select
};

struct Event {
  EventKind kind;
  Ns timeNs;
  Vehicle vehicle;  // the sender, or the one that moves or leaves
  Ns generatedNs = -1;
  std::int32_t receiver = -1;
  std::int32_t distanceMm = -1;
  std::int8_t loss = -1;
  bool sensed = false;
  std::int64_t counter = -1;
  std::int32_t estimate = -1;
  std::int32_t intensity = -1;
  Point place{-1, -1};
  std::int32_t airtimeNs = -1;
  std::int32_t bytes = -1;
  std::int8_t group = -1;
  Velocity velocity{-1, -1};
  std::int32_t aifsNs = -1;      // where the message has chosen its access; 0 for none at all
  std::int8_t subchannel = -1;   // the first of a sidelink frame
  std::int8_t subchannels = -1;  // its width, or how many a vehicle senses busy
  std::int8_t copy = -1;         // 1 for a blind repeat
};

struct EventFilter {
  std::uint32_t kinds = 0;             // bit k selects EventKind k
  std::vector<std::uint8_t> vehicles;  // by vehicle, as sender or receiver; empty selects all
  Ns fromNs = 0;
  Ns toNs = kNever;

  [[nodiscard]] bool wants(EventKind kind) const {
    return ((kinds >> static_cast<unsigned>(kind)) & 1U) != 0;
  }
  [[nodiscard]] bool wantsReceivers() const {
    return wants(EventKind::Receive) || wants(EventKind::Drop) || wants(EventKind::Sense);
  }
};

// Collects one round's selected events and hands them on in batches.
class EventLog {
 public:
  using Sink = std::function<void(const std::vector<Event>&)>;
  static constexpr std::size_t kBatch = 65536;

  // Of a message generated from `runNs` on, only the transmission is logged, as Interfere.
  EventLog(const EventFilter& filter, Ns runNs, Sink sink)
      : filter_(filter), runNs_(runNs), sink_(std::move(sink)) {}

  [[nodiscard]] const EventFilter& filter() const { return filter_; }

  void add(Event event);
  void flush();

  void moved(Vehicle vehicle, std::size_t group, Point place, Velocity velocity, Ns now);
  void shifted(Vehicle vehicle, Ns now);
  void left(Vehicle vehicle, Ns now);
  void generated(const Packet& packet, Velocity velocity, Contention truth, std::uint32_t estimate,
                 std::uint32_t counter);
  void sent(const Packet& packet, Shape shape, Ns now);
  void expired(const Packet& packet, Ns now);
  void selected(const Packet& packet, Ns now);
  // In the sidelink slot that starts now.
  void sensedBusy(Vehicle vehicle, int subchannels, Ns now);

  // What became of a packet at one other vehicle. `loss` is negative if it was received.
  struct Fate {
    Vehicle receiver;
    float distanceMm;
    bool inRange;
    bool sensed;  // it counts towards the receiver's busy ratio
    int loss;
  };
  void reached(const Packet& packet, const Fate& fate, Ns now);

 private:
  [[nodiscard]] Event about(EventKind kind, const Packet& packet, Ns now) const;

  const EventFilter& filter_;
  Ns runNs_;
  Sink sink_;
  std::vector<Event> batch_;
  std::vector<Point> places_;  // by vehicle
};

}  // namespace cidc
