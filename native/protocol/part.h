// What all parts of a vehicle's protocol share. A part belongs to one vehicle and gets all that it
// knows from here, so it knows no more than a real vehicle, and nothing of the loop that runs it.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/packet.h"
#include "core/parameters.h"
#include "core/random.h"
#include "core/registry.h"
#include "core/scenario.h"
#include "protocol/inbox.h"

namespace cidc {

// What a part is made with.
struct Setting {
  const Values& values;
  Ns cycleNs;
  const Framing& framing;
  Gaps gaps;
  std::int32_t ringMm;  // where x wraps, or 0
  std::uint64_t seed;   // for this part of this vehicle in this round
};

// The velocity takes some work, so it is found only for a part that asks.
class Odometer {
 public:
  virtual ~Odometer() = default;
  virtual Velocity velocity() = 0;
};

// What a vehicle knows when it acts. All times that a part sees or gives are by its own clock.
struct VehicleView {
  Ns nowNs;
  std::int64_t cycle;
  Point place;
  Ns placeNs;  // when it was there
  Odometer& odometer;
  Hearing heard;
  Ns sentNs = -kNever;  // when its latest frame began, timed as the frames in `heard` are
};

// Users' parts may call these by other names.
using Moment = VehicleView;
using Dice = RandomSequence;

// A message on its way through the steps.
struct Message {
  int bytes = 0;  // without the contents; 0 for the usual size
  std::optional<double> powerDbm;
  std::string contents;
  bool isSent = true;  // otherwise the MAC only woke, and there is no message
  AccessChoice access = AccessChoice::Default;
  std::uint32_t counter = 1;  // for the default access
  std::optional<Ns> nextNs;   // the next turn, in place of the one that the steps before chose
};

class Part {
 public:
  virtual ~Part() = default;

  // Whether it looks at `heard`. If no part of a vehicle does, that stays empty.
  [[nodiscard]] virtual bool listens() const { return false; }
};

// Where a neighbour may skip a cycle or shift within it, CIDC's table must not wait for it for
// long.
inline const Defaults kIrregularDefaults{{"horizon-us", 3000.0}};

template <typename Step>
struct KindOf {
  std::string name;
  std::string help;
  std::vector<Parameter> parameters;
  Defaults defaults{};
  Defaults physicalDefaults{};  // with the physical radio, over those
  double settlesS = 0;          // how long it needs before results mean much
  std::unique_ptr<Step> (*make)(const Setting&);
};

template <typename Step, typename Made>
std::unique_ptr<Step> makePart(const Setting& setting) {
  return std::make_unique<Made>(setting);
}

}  // namespace cidc
