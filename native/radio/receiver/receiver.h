// The second half of a radio: which of the frames that arrive are decoded. One object serves all
// the vehicles of a round.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "radio/propagation/propagation.h"

namespace cidc {

struct Transmission {
  Signal signal;
  std::vector<Link> links;  // to the others who are present and within reach
  Allocation allocation{};
};

// What became of a frame on one link.
struct Reception {
  std::optional<Loss> loss;  // empty if it was decoded
  bool isNoticed;            // by the vehicle's protocol: it was decoded, or heard as garbled
};

class Receiver {
 public:
  virtual ~Receiver() = default;

  // Frames begin in the order of time.
  virtual void begin(const Transmission& frame) = 0;

  // Tells the CarrierListener what the vehicle has sensed before now, if it has not yet. All frames
  // that start earlier have begun.
  virtual void update(Vehicle /*vehicle*/, Ns /*now*/) {}

  // Where access is by reservation: all frames of a slot have begun, and there is at least one. It
  // is called for each vehicle that is present, and returns how many subchannels that finds busy.
  virtual int measure(Vehicle /*vehicle*/, Point /*place*/) { return 0; }

  // Gives a reception for each link. Frames end in the order of `now`, and all that start before it
  // have begun.
  virtual void end(const Transmission& frame, Ns now, std::span<Reception> receptions) = 0;
};

}  // namespace cidc
