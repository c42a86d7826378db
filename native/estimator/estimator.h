// An estimator tells a vehicle's MAC how many messages are contending. One object serves all the
// vehicles of a round.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "core/packet.h"
#include "core/parameters.h"
#include "core/registry.h"

namespace cidc {

class Estimator {
 public:
  virtual ~Estimator() = default;

  // The intensity that the sender of a new packet assumes, that packet included.
  virtual std::uint32_t estimate(const Packet& packet, Contention truth) = 0;

  // Whether it learns from receptions. If not, the loops skip hear().
  [[nodiscard]] virtual bool listens() const { return false; }

  // Whether the vehicles present at the start have heard their neighbours in the cycle before.
  [[nodiscard]] virtual bool startsWarm() const { return false; }

  virtual void hear(Vehicle /*receiver*/, const Packet& /*packet*/, Ns /*now*/) {}

  // The vehicle has left, or δ has put a newcomer in its place.
  virtual void reset(Vehicle /*vehicle*/) {}
};

struct Fleet {
  std::size_t vehicles;
  Timing timing;
};

struct EstimatorKind {
  std::string name;
  std::string help;
  std::vector<Parameter> parameters;
  std::unique_ptr<Estimator> (*make)(const Values&, const Fleet&);
};

using Estimators = Registry<EstimatorKind>;

template <typename Part>
std::unique_ptr<Estimator> makeEstimator(const Values& values, const Fleet& fleet) {
  return std::make_unique<Part>(values, fleet);
}

}  // namespace cidc
