// A radio is propagation, then a receiver. In this form it takes one link at a time, and any loop
// can run it. radio/road/ has faster forms of some radios.
#pragma once

#include <memory>

#include "radio/carrier_listener.h"
#include "radio/receiver/receiver.h"

namespace cidc {

std::unique_ptr<Propagation> makePropagation(const Round& round);

class Radio {
 public:
  Radio(const Round& round, CarrierListener& listener);

  // Starts a frame, and fills in `frame`. `forEachOther(visit)` must call `visit(vehicle, place)`
  // for at least those other vehicles that are present and within reach.
  template <typename Others>
  void begin(const Packet& packet, Shape shape, Ns now, Point from, Others forEachOther,
             Transmission& frame) {
    frame.signal = propagation_->signal(packet, shape, now, from);
    frame.allocation = shape.allocation;
    frame.links.clear();
    forEachOther([&](Vehicle vehicle, Point place) {
      const float apartMm = distanceMm(from, place, ringMm_);
      if (apartMm <= reachMm_)
        propagation_->propagate(frame.signal,
                                frame.links.emplace_back(Link{vehicle, place, apartMm}));
    });
    receiver_->begin(frame);
  }

  // Must come before channel access is asked about this vehicle.
  void update(Vehicle vehicle, Ns now) { receiver_->update(vehicle, now); }

  // As Receiver::measure.
  int measure(Vehicle vehicle, Point place) { return receiver_->measure(vehicle, place); }

  // A reception for each of the frame's links, valid until the next call.
  std::span<const Reception> end(const Transmission& frame, Ns now) {
    receptions_.resize(frame.links.size());
    receiver_->end(frame, now, receptions_);
    return receptions_;
  }

 private:
  std::int32_t ringMm_;
  float reachMm_;
  std::unique_ptr<Propagation> propagation_;
  std::unique_ptr<Receiver> receiver_;
  std::vector<Reception> receptions_;
};

}  // namespace cidc
