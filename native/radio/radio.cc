// Which propagation and which receiver a scenario has.
#include "radio/radio.h"

#include "radio/propagation/disk.h"
#include "radio/receiver/collision_receiver.h"
#include "radio/receiver/ns3_receiver.h"
#include "radio/receiver/sidelink_receiver.h"
#include "radio/receiver/sinr_receiver.h"

namespace cidc {
namespace {

std::unique_ptr<Receiver> makeReceiver(const Round& round, const Propagation& propagation,
                                       CarrierListener& listener) {
  if (round.scenario.radio.ns3) return std::make_unique<Ns3Receiver>(round.scenario, listener);
  if (!round.scenario.radio.physical) return std::make_unique<CollisionReceiver>();
  const auto& pathLoss = static_cast<const PathLoss&>(propagation);
  if (const auto& sidelink = round.scenario.radio.sidelink)
    return std::make_unique<SidelinkReceiver>(*sidelink, pathLoss, listener);
  return std::make_unique<SinrReceiver>(pathLoss, round.scenario.mobility.size());
}

}  // namespace

std::unique_ptr<Propagation> makePropagation(const Round& round) {
  if (round.scenario.radio.physical) return std::make_unique<PathLoss>(round);
  return std::make_unique<Disk>(round);
}

Radio::Radio(const Round& round, CarrierListener& listener)
    : ringMm_(round.scenario.mobility.ringMm),
      reachMm_(static_cast<float>(round.scenario.reachMm())),
      propagation_(makePropagation(round)),
      receiver_(makeReceiver(round, *propagation_, listener)) {}

}  // namespace cidc
