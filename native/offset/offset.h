// The third step: where in the cycle a vehicle generates. Without a part it keeps the offset that
// it drew.
#pragma once

#include "protocol/part.h"

namespace cidc {

class Offset : public Part {
 public:
  // The offset to start with, given one drawn at random.
  virtual Ns start(Ns nowNs, Ns drawnNs) = 0;

  // Whether the vehicle may generate at this turn. If not, a message that is due waits.
  [[nodiscard]] virtual bool holdsTurn(const VehicleView& /*view*/) const { return true; }

  // At each of the vehicle's turns: the offset for the next cycle.
  virtual Ns next(const VehicleView& view) = 0;

  // Before that, if the turn has a message. Appends what the part tells its peers, and returns a
  // tag, by which they know its format. `airtimeNs` is without that.
  virtual std::uint64_t report(const VehicleView& view, Ns airtimeNs, std::string& contents) = 0;

  // The tag of a peer's report, from when it was generated. So a real frame need not carry it.
  [[nodiscard]] virtual std::uint64_t tagAt(Ns generatedNs) const = 0;
};

using Offsets = Registry<KindOf<Offset>>;

}  // namespace cidc
