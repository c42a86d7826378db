// What a sidelink vehicle has measured in past slots. It is all that its selection knows of others.
#pragma once

#include <array>
#include <vector>

#include "core/packet.h"
#include "radio/sidelink/sidelink_spec.h"

namespace cidc {

// A value for each subchannel, padded to whole vectors.
using BySubchannel = std::array<float, 24>;
static_assert(SidelinkSpec::kMostSubchannels <= BySubchannel().size());

// Of one vehicle in one slot.
struct Measurement {
  struct ControlMessage {
    Allocation allocation;
    float rsrpMw;
  };

  bool hasSent = false;    // then it has measured nothing
  BySubchannel powerMw{};  // the S-RSSI less the noise, which is the same in all
  std::vector<ControlMessage> decoded;
};

class SensingHistory {
 public:
  virtual ~SensingHistory() = default;

  // For one of the last SidelinkSpec::sensingSlots(), in which the vehicle was present. `decoded`
  // may be left empty unless it is wanted. The result is valid until the next call.
  virtual const Measurement& recall(Vehicle vehicle, Slot slot, bool wantsDecoded) = 0;
};

}  // namespace cidc
