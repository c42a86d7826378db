#include "protocol/stations.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace cidc {
namespace {

// The first group is its share of the vehicles exactly. A larger share has the same ones and more.
// A region cannot rank the whole scene, so there each vehicle is in it with the share as its
// chance.
std::vector<std::uint8_t> drawGroups(const Round& round) {
  const std::size_t count = round.scenario.mobility.size();
  std::vector<std::uint8_t> groups(count);
  if (round.groups.size() == 1) return groups;
  const Stream lots = round.stream(Purpose::Group);
  if (!round.scenario.mobility.numbers.empty()) {
    for (Vehicle v = 0; v < count; ++v)
      groups[v] = unitInterval(lots.draw(v, 0)) < round.share ? 0 : 1;
    return groups;
  }
  std::vector<Vehicle> order(count);
  std::iota(order.begin(), order.end(), 0);
  const auto others = order.begin() + std::llround(round.share * static_cast<double>(count));
  std::nth_element(order.begin(), others, order.end(),
                   [&](Vehicle a, Vehicle b) { return lots.draw(a, 0) < lots.draw(b, 0); });
  std::for_each(others, order.end(), [&](Vehicle v) { groups[v] = 1; });
  return groups;
}

// Vehicles are indexed along the road, which a user's script could learn by counting its calls.
std::vector<Vehicle> inEntryOrder(const Round& round, std::span<const Vehicle> entering) {
  std::vector<Vehicle> order(entering.begin(), entering.end());
  if (!round.makeScript) return order;
  const Stream lots = round.stream(Purpose::EntryOrder);
  std::sort(order.begin(), order.end(),
            [&](Vehicle a, Vehicle b) { return lots.draw(a, 0) < lots.draw(b, 0); });
  return order;
}

// Where messages choose their access, a frame may start between two mini-slots, and any vehicle may
// wait for the longest AIFS after it.
bool fitsInTick(const Round& round, std::size_t group, Ns txNs) {
  const auto fitsWith = [&](Gaps gaps) {
    return Airtime(txNs, gaps).hold * kMiniSlotNs <= round.timing.tickNs;
  };
  return fitsWith({0, kEdcaCategories.back().access.gaps.afterNs + kMiniSlotNs}) ||
         (!round.hasPerMessageAccess() && fitsWith(round.groups[group].access.gaps));
}

}  // namespace

Stations::Stations(const Round& round)
    : round_(round),
      draws_(round),
      backoffs_(round.stream(Purpose::Backoff)),
      groups_(drawGroups(round)),
      stations_(groups_.size()),
      inboxes_(groups_.size()) {
  for (std::size_t i = 0; i < round.groups.size(); ++i) {
    const Group& group = round.groups[i];
    const Setting setting{group.spec.values, round.timing.cycleNs,           round.scenario.framing,
                          group.access.gaps, round.scenario.mobility.ringMm, 0};
    measures_ |= !group.spec.congestion.empty();
    listens_[i] = group.mac->listens() || Stack(group.spec, setting, *group.mac, nullptr).listens();
  }
}

void Stations::update(std::span<const Vehicle> entering, std::span<const Vehicle> leaving, Ns now) {
  tick_ = now / round_.timing.tickNs;
  for (const Vehicle v : leaving) {
    stations_[v].reset();
    inboxes_[v] = {};
  }
  if (!leaving.empty()) std::erase_if(present_, [&](Vehicle v) { return !stations_[v]; });
  for (const Vehicle v : entering) {
    stations_[v] = std::make_unique<Station>(Track(round_.scenario.mobility, round_.timing, v));
    present_.push_back(v);
  }
  for (const Vehicle v : inEntryOrder(round_, entering)) install(v, now, draws_.firstOffsetNs(v));
}

void Stations::install(Vehicle vehicle, Ns now, Ns offsetNs) {
  Station& station = *stations_[vehicle];
  const Group& group = round_.groups[groupOf(vehicle)];
  const MacSpec& spec = group.spec;
  const auto draw = [&](Purpose purpose) {
    return round_.stream(purpose).draw(vehicle, station.identity);
  };
  const Setting setting{spec.values,       round_.timing.cycleNs,           round_.scenario.framing,
                        group.access.gaps, round_.scenario.mobility.ringMm, draw(Purpose::Parts)};
  station.stack.reset();
  const MacKind& kind = Macs::find(spec.name);
  std::unique_ptr<Mac> own;
  if (kind.keepsState)
    own = spec.name == "script" ? round_.makeScript(groupOf(vehicle), vehicle, now, setting)
                                : kind.make(spec);
  station.stack.emplace(spec, setting, *group.mac, std::move(own));
  // Only differences between clocks matter, so all are ahead, and no time is negative.
  station.skewNs = std::llround(2e3 * spec.values.numberOr("clock-error-us", 0) *
                                unitInterval(draw(Purpose::Clock)));
  station.remembersNs = now;
  inboxes_[vehicle] = {};
  start(station, now, offsetNs);
}

void Stations::start(Station& station, Ns now, Ns offsetNs) const {
  station.stack->start(now + station.skewNs, offsetNs);
  station.wakeNs = station.stack->wakeNs() - station.skewNs;
}

std::span<const Change> Stations::beginCycle(std::int64_t cycle) {
  current_ = draws_.packetOf(cycle);
  const Ns now = current_.generatedNs;
  changes_.clear();
  for (std::size_t group = 0; group < round_.groups.size(); ++group) {
    const Draws::Chances chances = Draws::chancesIn(cycle, round_.groups[group].spec);
    for (std::size_t i = 0; chances.any() && i < present_.size(); ++i) {
      if (groupOf(present_[i]) != group) continue;
      if (const auto change = draws_.change(present_[i], cycle, chances))
        changes_.push_back(*change);
    }
  }
  for (const auto [v, replaced] : changes_) {
    Station& station = *stations_[v];
    station.hasMoved = !replaced;
    if (replaced) {
      ++station.identity;
      station.arrivedInCycle = current_.cycle;
      install(v, now, draws_.newOffsetNs(v, cycle));
    } else {
      start(station, now, draws_.newOffsetNs(v, cycle));
    }
  }
  if (!anyListens()) return changes_;
  Ns oldestNs = now;
  for (const Vehicle v : present_)
    oldestNs = std::min(oldestNs, listens(groupOf(v)) ? stations_[v]->remembersNs : now);
  log_.forgetBefore(oldestNs);
  return changes_;
}

std::span<const Vehicle> Stations::measure(Ns now) {
  retimed_.clear();
  for (const Vehicle v : present_) {
    Station& station = *stations_[v];
    const auto busyNs = static_cast<double>(std::exchange(station.busyNs, 0));
    station.stack->measure(now + station.skewNs, std::min(1.0, busyNs / Congestion::kMeasureNs));
    const Ns wakeNs = station.stack->wakeNs() - station.skewNs;
    if (std::exchange(station.wakeNs, wakeNs) != wakeNs) retimed_.push_back(v);
  }
  return retimed_;
}

Stations::Act Stations::act(Vehicle vehicle, Point place, Ns now) {
  Station& station = *stations_[vehicle];
  Act act{.packet = {}, .expires = now == station.deadlineNs};
  if (act.expires) station.deadlineNs = kNever;
  if (now != station.wakeNs) return act;
  if (isSilent_) {
    station.wakeNs = kNever;
    return act;
  }
  const Timing& timing = round_.timing;
  acting_ = vehicle;
  const bool isAhead = now + station.skewNs >= current_.generatedNs + timing.cycleNs;
  const VehicleView& view = view_.emplace(VehicleView{now + station.skewNs,
                                                      current_.cycle + (isAhead ? 1 : 0),
                                                      place,
                                                      tick_ * timing.tickNs + station.skewNs,
                                                      *this,
                                                      {inboxes_[vehicle], log_, station.skewNs},
                                                      station.sentNs});
  const Stack::Step step = station.stack->generate(view, report_);
  act.hasMoved = std::exchange(station.hasMoved, false) || step.hasMoved;
  if (!step.hasMessage) {
    finish(vehicle);
    return act;
  }
  Packet& packet = act.packet.emplace(current_);
  packet.generatedNs = now;
  packet.vehicle = vehicle;
  packet.identity = station.identity;
  packet.unannounced =
      station.arrivedInCycle == current_.cycle && station.generatedInCycle != current_.cycle;
  return act;
}

void Stations::decide(Act& act, std::uint32_t estimate, bool isBusy) {
  Station& station = *stations_[acting_];
  const VehicleView& view = *view_;
  Shape& shape = station.shape;
  const std::uint8_t nth = station.generatedInCycle == current_.cycle ? shape.nth + 1 : 0;
  random_ = backoffs_.draw(acting_, current_.cycle, nth);
  const Message& message = station.stack->backOff(view, {estimate, isBusy, random_});
  finish(acting_);
  if (!message.isSent) {
    act.packet.reset();
    station.hasMoved = std::exchange(act.hasMoved, false) && !message.nextNs;
    return;
  }
  act.expires = true;
  station.deadlineNs = view.nowNs - station.skewNs + round_.timing.cycleNs;
  station.generatedInCycle = current_.cycle;
  counter_ = message.counter;

  const Scenario& scenario = round_.scenario;
  const int added = static_cast<int>(message.contents.size());
  const int bytes = message.bytes != 0 ? message.bytes : scenario.framing.bytes;
  shape.txNs = static_cast<std::int32_t>(scenario.framing.airtimeNs(message.bytes, added));
  shape.access = message.access;
  if (!fitsInTick(round_, groupOf(acting_), shape.txNs)) {
    throw std::domain_error(
        "a frame of " + std::to_string(shape.txNs / 1000) +
        " µs and its gap do not fit in a cycle. Send fewer bytes, or lower --rate");
  }
  shape.bytes = static_cast<std::uint16_t>(bytes != 0 ? bytes + added : 0);
  shape.nth = nth;
  shape.group = groups_[acting_];
  shape.gain = scenario.radio.gainAt(message.powerDbm);

  Broadcast& says = station.says;
  says.reportTag = report_.reportTag;
  says.reportBytes = report_.reportBytes;
  says.generatedNs = view.nowNs;
  says.sender = acting_;
  ++says.sequence;
  says.place = view.place;
  says.bytes = shape.bytes;
  if (!says.contents.empty() || !message.contents.empty()) says.contents = message.contents;
}

void Stations::finish(Vehicle vehicle) {
  Station& station = *stations_[vehicle];
  station.wakeNs = station.stack->wakeNs() - station.skewNs;
  if (!listens(groupOf(vehicle))) return;
  station.remembersNs =
      std::max(station.remembersNs, station.stack->forgetsUpToNs() - station.skewNs);
  inboxes_[vehicle].forgetUpTo(log_, station.remembersNs);
}

std::uint32_t Stations::send(Vehicle vehicle, Ns startNs, const FrameTiming& timing) {
  if (!anyListens()) return 0;
  Station& station = *stations_[vehicle];
  // Parts time a frame from the start of the gap that its access has before it.
  const Gaps gaps = gapsOf(station.shape.access, round_.groups[groupOf(vehicle)].access.gaps);
  const Ns fromNs = startNs + timing.gapNs - gaps.beforeNs;
  station.sentNs = fromNs + station.skewNs;
  return log_.add({fromNs, fromNs + station.shape.txNs, startNs + timing.holdNs}, station.says);
}

}  // namespace cidc
