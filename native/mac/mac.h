// The fourth step. A MAC chooses each new packet's initial back-off counter. Channel access
// (access/) counts it down.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "core/parameters.h"
#include "core/random.h"
#include "core/registry.h"
#include "core/scenario.h"
#include "core/time.h"
#include "protocol/part.h"

namespace cidc {

// What a vehicle knows when a message arrives at its MAC.
struct Arrival {
  std::uint32_t estimate;  // of the contention intensity, itself included; 0 without an estimator
  bool channelBusy;        // at the next mini-slot boundary, which is when the MAC can first act
  std::uint64_t random;    // 64 fresh random bits
};

struct Access {
  Gaps gaps{};
  bool busyPeriodCounts = true;  // as one count; otherwise only idle mini-slots count down
  bool gapIsBusy = true;  // otherwise an arrival finds it busy only while a frame is on the air
  // After each of its frames a vehicle counts down fewer slots than this, if its access models
  // that.
  std::uint32_t postBackoffWindow = 0;
};

class Mac : public Part {
 public:
  // At least 1, which sends at the first mini-slot boundary at which the channel is free.
  [[nodiscard]] virtual std::uint32_t counter(const Arrival& arrival) const = 0;

  [[nodiscard]] virtual Access access() const { return {}; }

  // A kind that keeps state has an object for each vehicle, and gets these calls. It may set
  // any field of the message.
  virtual void decide(const VehicleView& /*view*/, const Arrival& arrival, Message& message) {
    message.counter = counter(arrival);
  }
  virtual Ns start(Ns offsetNs) { return offsetNs; }
};

struct MacKind {
  std::string name;
  std::string help;
  bool usesEstimator = false;
  bool keepsState = false;
  bool isSidelink = false;  // its job has a SidelinkSpec
  std::vector<Parameter> parameters;
  std::unique_ptr<Mac> (*make)(const MacSpec&);
};

using Macs = Registry<MacKind>;

template <typename Made>
std::unique_ptr<Mac> makeMac(const MacSpec& spec) {
  return std::make_unique<Made>(spec);
}

}  // namespace cidc
