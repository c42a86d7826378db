// The first step: when a message is due, and its size. Without a part one is due at every turn.
#pragma once

#include "protocol/part.h"

namespace cidc {

class Traffic : public Part {
 public:
  // At each turn. `leastGapNs` is what congestion control asks for between messages.
  virtual bool isDue(const VehicleView& view, Ns leastGapNs) = 0;

  // A message is generated now. Returns its size, or 0 for the usual one.
  virtual int generate(const VehicleView& view) = 0;

  // The MAC has sent nothing in its place.
  virtual void decline() {}

  // The next turn, given the one that the vehicle's offset would have. An offset part overrules it.
  virtual Ns nextTurn(Ns /*nowNs*/, Ns byOffsetNs) { return byOffsetNs; }
};

using Traffics = Registry<KindOf<Traffic>>;

}  // namespace cidc
