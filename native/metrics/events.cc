#include "metrics/events.h"

#include "mac/edca_category.h"

namespace cidc {

void EventLog::add(Event event) {
  if (event.generatedNs >= runNs_) {
    if (event.kind != EventKind::Send) return;
    event.kind = EventKind::Interfere;
  }
  if (!filter_.wants(event.kind) || event.timeNs < filter_.fromNs || event.timeNs >= filter_.toNs) {
    return;
  }
  const std::vector<std::uint8_t>& chosen = filter_.vehicles;
  if (!chosen.empty() && chosen[event.vehicle] == 0 &&
      (event.receiver < 0 || chosen[static_cast<std::size_t>(event.receiver)] == 0)) {
    return;
  }
  batch_.push_back(event);
  if (batch_.size() == kBatch) flush();
}

void EventLog::flush() {
  if (!batch_.empty()) sink_(batch_);
  batch_.clear();
}

void EventLog::moved(Vehicle vehicle, std::size_t group, Point place, Velocity velocity, Ns now) {
  if (vehicle >= places_.size()) places_.resize(std::size_t{vehicle} + 1);
  places_[vehicle] = place;
  add({.kind = EventKind::Move,
       .timeNs = now,
       .vehicle = vehicle,
       .place = place,
       .group = static_cast<std::int8_t>(group),
       .velocity = velocity});
}

void EventLog::shifted(Vehicle vehicle, Ns now) {
  if (now < runNs_)
    add({.kind = EventKind::Shift, .timeNs = now, .vehicle = vehicle, .place = places_[vehicle]});
}

void EventLog::left(Vehicle vehicle, Ns now) {
  add({.kind = EventKind::Leave, .timeNs = now, .vehicle = vehicle});
}

void EventLog::generated(const Packet& packet, Velocity velocity, Contention truth,
                         std::uint32_t estimate, std::uint32_t counter) {
  Event event = about(EventKind::Generate, packet, packet.generatedNs);
  event.velocity = velocity;
  add(event);
  add({.kind = EventKind::Backoff,
       .timeNs = packet.generatedNs,
       .vehicle = packet.vehicle,
       .generatedNs = packet.generatedNs,
       .counter = counter,
       .estimate = estimate == 0 ? -1 : static_cast<std::int32_t>(estimate),
       .intensity = static_cast<std::int32_t>(truth.all),
       .place = places_[packet.vehicle]});
}

Event EventLog::about(EventKind kind, const Packet& packet, Ns now) const {
  return {.kind = kind,
          .timeNs = now,
          .vehicle = packet.vehicle,
          .generatedNs = packet.generatedNs,
          .place = places_[packet.vehicle]};
}

void EventLog::sent(const Packet& packet, Shape shape, Ns now) {
  Event event = about(EventKind::Send, packet, now);
  event.airtimeNs = shape.txNs;
  event.bytes = shape.bytes != 0 ? shape.bytes : -1;
  event.group = static_cast<std::int8_t>(shape.group);
  if (shape.access != AccessChoice::Default)
    event.aifsNs = static_cast<std::int32_t>(gapsOf(shape.access, {}).afterNs);
  if (const Allocation allocation = shape.allocation; allocation.width != 0) {
    event.subchannel = static_cast<std::int8_t>(allocation.subchannel);
    event.subchannels = static_cast<std::int8_t>(allocation.width);
    event.copy = allocation.isRepeat() ? 1 : 0;
  }
  add(event);
}

void EventLog::expired(const Packet& packet, Ns now) { add(about(EventKind::Expire, packet, now)); }

void EventLog::selected(const Packet& packet, Ns now) {
  add(about(EventKind::Select, packet, now));
}

void EventLog::sensedBusy(Vehicle vehicle, int subchannels, Ns now) {
  if (subchannels == 0 || now >= runNs_) return;
  add({.kind = EventKind::Sense,
       .timeNs = now,
       .vehicle = vehicle,
       .receiver = static_cast<std::int32_t>(vehicle),
       .sensed = true,
       .subchannels = static_cast<std::int8_t>(subchannels)});
}

void EventLog::reached(const Packet& packet, const Fate& fate, Ns now) {
  const EventKind outcome = fate.loss < 0 ? EventKind::Receive : EventKind::Drop;
  add({.kind = fate.inRange ? outcome : EventKind::Sense,
       .timeNs = now,
       .vehicle = packet.vehicle,
       .generatedNs = packet.generatedNs,
       .receiver = static_cast<std::int32_t>(fate.receiver),
       .distanceMm = static_cast<std::int32_t>(fate.distanceMm),
       .loss = static_cast<std::int8_t>(fate.inRange ? fate.loss : -1),
       .sensed = fate.sensed});
}

}  // namespace cidc
