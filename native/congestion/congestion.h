// The second step: whether a message may go yet, and at what power. Without a part it always may.
#pragma once

#include "protocol/part.h"

namespace cidc {

class Congestion : public Part {
 public:
  static constexpr Ns kMeasureNs = 100'000'000;

  // At each multiple of that in common time: the share since the last in which the vehicle sensed a
  // frame, its own included.
  virtual void measure(Ns nowNs, double busyRatio) = 0;

  // Whenever the vehicle acts, before anything else is asked. Returns whether it wants a message.
  virtual bool observe(const VehicleView& /*view*/) { return false; }

  // The time between messages that it now asks for.
  [[nodiscard]] virtual Ns intervalNs() const = 0;

  // No message may be generated before this.
  [[nodiscard]] virtual Ns opensNs() const = 0;

  // If not, a vehicle that generates only in its slot takes the slot nearest to that time.
  [[nodiscard]] virtual bool isStrict() const { return true; }

  // A message is generated now. Returns its power, unless that is the radio's.
  virtual std::optional<double> pass(const VehicleView& view, Ns airtimeNs) = 0;
};

using Congestions = Registry<KindOf<Congestion>>;

}  // namespace cidc
