// The first half of a radio: at what power a frame arrives, and whether that is sensed.
#pragma once

#include "core/round.h"

namespace cidc {

// A frame as it leaves its sender.
struct Signal {
  Ns startNs;
  Ns endNs;
  Vehicle sender;
  float gain;
  Point from;
  std::uint64_t key;  // seeds the draws of all its links

  bool operator<(const Signal& other) const {
    return startNs != other.startNs ? startNs < other.startNs : sender < other.sender;
  }

  [[nodiscard]] bool overlaps(const Signal& other) const {
    return startNs < other.endNs && other.startNs < endNs;
  }

  // The random bits of its link to one receiver.
  [[nodiscard]] std::uint64_t bitsAt(Vehicle receiver) const {
    return mix(key + kGolden * receiver);
  }
};

// A frame at one other vehicle.
struct Link {
  Vehicle receiver;
  Point place;  // when the frame started
  float distanceMm;
  float powerMw = 0;      // 0 where it does not arrive
  bool isSensed = false;  // by its own power
  bool isBusy = false;    // it counts towards the vehicle's busy ratio
};

class Propagation {
 public:
  explicit Propagation(const Round& round) : draws_(round.stream(Purpose::Channel)) {}
  virtual ~Propagation() = default;

  [[nodiscard]] Signal signal(const Packet& packet, Shape shape, Ns startNs, Point from) const {
    return {startNs,        startNs + shape.txNs,
            packet.vehicle, shape.gain,
            from,           draws_.draw(packet.vehicle, packet.cycle, shape.nth)};
  }

  // Fills in the rest of the link, which must depend on the arguments alone.
  virtual void propagate(const Signal& signal, Link& link) const = 0;

 private:
  Stream draws_;
};

}  // namespace cidc
