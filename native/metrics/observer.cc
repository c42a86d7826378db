#include "metrics/observer.h"

#include <limits>

namespace cidc {

Observer::Observer(const Round& round, std::span<const std::uint8_t> groups)
    : round_(round),
      scenario_(round.scenario),
      timing_(round.timing),
      groups_(groups),
      leadInNs_(scenario_.leadInNs()),
      sampleTimes_(scenario_, timing_, round.number),
      seen_(scenario_.mobility.size()) {
  for (std::size_t group = 0; group < round.groups.size(); ++group)
    recorders_.emplace_back(round, group);
}

float Observer::distance(Vehicle a, Vehicle b) const {
  if (!isPresent(a) || !isPresent(b)) return std::numeric_limits<float>::infinity();
  return distanceMm(place(a), place(b), scenario_.mobility.ringMm);
}

Observer::Turnover Observer::turnoverAt(std::int64_t tick) const {
  Turnover turnover;
  for (Vehicle v = 0; v < seen_.size(); ++v) {
    const bool stays = Track(scenario_.mobility, timing_, v).stay().has(tick);
    if (stays != isPresent(v)) (stays ? turnover.entering : turnover.leaving).push_back(v);
  }
  return turnover;
}

void Observer::beginTick(std::int64_t tick, const Turnover& turnover) {
  const Ns now = tick * timing_.tickNs;
  sampleBefore(now);
  for (const Vehicle v : turnover.leaving) {
    seen_[v].isPresent = false;
    endLinks(v, now);
    if (round_.events != nullptr) round_.events->left(v, now);
  }
  for (const Vehicle v : turnover.entering) seen_[v].isPresent = true;

  present_.clear();
  for (Vehicle v = 0; v < seen_.size(); ++v) {
    if (!isPresent(v)) continue;
    present_.push_back(v);
    seen_[v].place = Track(scenario_.mobility, timing_, v).at(tick);
    if (round_.events != nullptr && (tick == 0 || scenario_.mobility.moves()))
      recorderOf(v).located(v, groups_[v], tick);
  }
  const Ns endNs = std::min(now + timing_.tickNs, timing_.runNs);
  for (const Vehicle v : present_) {
    updateLinks(v, now);
    if (!scenario_.inZone(place(v))) {
      stopCounting(v, now);
      continue;
    }
    seen_[v].countsFromNs = std::min(seen_[v].countsFromNs, std::max(now, scenario_.warmUpNs()));
    recorderOf(v).observed(1, seen_[v].links.size(), now, endNs);
    if (round_.perVehicle != nullptr)
      (*round_.perVehicle)[v].observedNs +=
          static_cast<std::uint64_t>(recorderOf(v).countedNs(now, endNs));
  }
}

void Observer::updateLinks(Vehicle sender, Ns now) {
  std::map<Vehicle, LastMessage>& links = seen_[sender].links;
  for (auto link = links.begin(); link != links.end();) {
    if (inRange(distance(sender, link->first))) {
      ++link;
    } else {
      recorderOf(sender).silenceEnded(sender, 1, link->second, seen_[sender].countsFromNs, now);
      link = links.erase(link);
    }
  }
  for (const Vehicle receiver : present_) {
    if (receiver != sender && inRange(distance(sender, receiver)))
      links.try_emplace(receiver, LastMessage{.heardNs = std::max(now, leadInNs_)});
  }
}

void Observer::stopCounting(Vehicle sender, Ns now) {
  const Ns fromNs = std::exchange(seen_[sender].countsFromNs, kNever);
  for (const auto& [receiver, last] : seen_[sender].links)
    recorderOf(sender).silenceEnded(sender, 1, last, fromNs, now);
}

void Observer::endLinks(Vehicle sender, Ns now) {
  stopCounting(sender, now);
  seen_[sender].links.clear();
}

void Observer::sampleBefore(Ns endNs) {
  sampleTimes_.takeBefore(endNs, [&](Ns now) {
    for (const Vehicle sender : present_) {
      if (now < seen_[sender].countsFromNs) continue;
      for (const auto& [receiver, last] : seen_[sender].links) {
        const int bin = binOf(distance(sender, receiver), scenario_.binMm);
        recorderOf(sender).sampled(sender, static_cast<std::size_t>(bin), last, now);
      }
    }
  });
}

void Observer::beginCycle(std::int64_t cycle) {
  for (Recorder& recorder : recorders_) recorder.beginCycle(cycle);
}

void Observer::endRun() {
  sampleBefore(timing_.runNs);
  for (const Vehicle v : present_) endLinks(v, timing_.runNs);
}

Packet Observer::located(Packet packet) const {
  packet.counted = packet.counted && scenario_.inZone(place(packet.vehicle));
  packet.stretch = scenario_.stretchOf(place(packet.vehicle));
  return packet;
}

void Observer::moved(Vehicle vehicle, Ns now) {
  recorderOf(vehicle).moved(vehicle, now, scenario_.inZone(place(vehicle)));
}

Ns Observer::sensed(Vehicle vehicle, Ns startNs, Ns endNs) {
  Seen& seen = seen_[vehicle];
  const Ns fromNs = std::max(startNs, seen.sensesUntilNs);
  seen.sensesUntilNs = std::max(seen.sensesUntilNs, endNs);
  addBusy(vehicle, recorderOf(vehicle).countedNs(fromNs, endNs));
  return std::max<Ns>(0, endNs - fromNs);
}

void Observer::sensedSlot(Vehicle vehicle, int subchannels, Ns now) {
  if (round_.events != nullptr) round_.events->sensedBusy(vehicle, subchannels, now);
  if (const auto& spec = scenario_.radio.sidelink)
    addBusy(vehicle, subchannels * recorderOf(vehicle).subchannelNs(*spec, now));
}

void Observer::addBusy(Vehicle vehicle, Ns busyNs) {
  if (!scenario_.inZone(place(vehicle))) return;
  recorderOf(vehicle).busy(busyNs);
  if (round_.perVehicle != nullptr)
    (*round_.perVehicle)[vehicle].busyNs += static_cast<std::uint64_t>(busyNs);
}

void Observer::updatePair(const Packet& packet, Vehicle receiver, Ns now, Ns lagNs) {
  Seen& sender = seen_[packet.vehicle];
  const auto link = sender.links.find(receiver);
  if (link == sender.links.end() || packet.generatedNs < leadInNs_) return;
  sampleBefore(now + 1);
  recorderOf(packet.vehicle)
      .updated(packet.vehicle, 1, link->second, sender.countsFromNs, now, lagNs);
  link->second = {now, packet.generatedNs};
}

void Observer::reached(const Packet& packet, Point from, const EventLog::Fate& fate, Ns now,
                       Ns lagNs) {
  const bool isLost = fate.loss >= 0;
  if (auto* losses = fate.inRange && isLost ? repeats_.lossesOf(packet) : nullptr) {
    losses->push_back(fate);
  } else if (round_.events != nullptr && (fate.inRange || fate.sensed)) {
    round_.events->reached(packet, fate, now);
  }
  if (!fate.inRange) return;
  Recorder& recorder = recorderOf(packet.vehicle);
  if (!isLost) updatePair(packet, fate.receiver, now, lagNs);
  if (!packet.counted) return;
  const int bin = binOf(fate.distanceMm, scenario_.binMm);
  ++recorder.attemptsByBin()[bin];
  if (isLost) ++recorder.lostByBin(fate.loss)[bin];
  recorder.settled(packet, from, 1, isLost ? 1 : 0, false);
  if (round_.perVehicle == nullptr) return;
  ++(*round_.perVehicle)[fate.receiver].offered;
  (*round_.perVehicle)[fate.receiver].missed += isLost ? 1 : 0;
}

void Observer::settled(const Packet& packet, Point from, bool hasCollided) {
  if (packet.counted) recorderOf(packet.vehicle).settled(packet, from, 0, 0, hasCollided);
}

void Observer::repeated(const Packet& packet, std::span<const EventLog::Fate> fates, Ns now) {
  repeats_.settle(packet.vehicle, recorderOf(packet.vehicle), now, [&](Vehicle receiver) {
    const auto fate = std::ranges::find_if(
        fates, [&](const EventLog::Fate& one) { return one.receiver == receiver; });
    if (fate == fates.end() || fate->loss >= 0) return false;
    if (fate->inRange) updatePair(packet, receiver, now, 0);
    return true;
  });
}

void Observer::expired(const Packet& packet, Ns now) {
  const Point from = place(packet.vehicle);
  recorderOf(packet.vehicle).expired(packet, now);
  for (const Vehicle v : present_) {
    const float apart = distance(packet.vehicle, v);
    if (v != packet.vehicle)
      reached(packet, from, {v, apart, inRange(apart), false, Expired}, now, 0);
  }
  settled(packet, from, false);
}

std::vector<Tally> Observer::finish() {
  std::vector<Tally> tallies;
  tallies.reserve(recorders_.size());
  for (Recorder& recorder : recorders_) tallies.push_back(recorder.finish());
  return tallies;
}

}  // namespace cidc
