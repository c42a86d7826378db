// Sidelink's receiver, one link at a time. Each vehicle keeps what it has measured in each slot.
// radio/road/bulk_sidelink.h is its fast form.
#pragma once

#include <algorithm>
#include <map>
#include <utility>

#include "radio/carrier_listener.h"
#include "radio/receiver/receiver.h"
#include "radio/sidelink/sidelink_rule.h"

namespace cidc {

class SidelinkReceiver final : public Receiver, private SensingHistory {
 public:
  SidelinkReceiver(const SidelinkSpec& spec, const PathLoss& pathLoss, CarrierListener& listener)
      : spec_(spec), pathLoss_(pathLoss), rule_(spec, pathLoss) {
    listener.attach(*this);
  }

  // The frames of the slot before have ended.
  void begin(const Transmission& frame) override {
    const Slot slot = frame.signal.startNs / spec_.slotNs;
    if (std::exchange(slot_, slot) != slot) frames_.clear();
    frames_.push_back({frame.signal, frame.allocation});
    std::sort(frames_.begin(), frames_.end());
    history_.erase(history_.begin(), history_.upper_bound(slot - spec_.sensingSlots()));
  }

  int measure(Vehicle vehicle, Point place) override {
    Measurement& measured = history_[slot_][vehicle];
    measured.hasSent = sends(vehicle);
    if (measured.hasSent) return spec_.subchannels;
    for (const SlotFrame& frame : frames_) {
      const float powerMw = pathLoss_.powerMw(frame.signal, vehicle, place);
      const BySubchannel& shares = rule_.emission().sharesOf(frame.allocation);
      for (int i = 0; i < spec_.subchannels; ++i) measured.powerMw[i] += powerMw * shares[i];
    }
    rule_.decodeControl(incoming(vehicle, place), measured);
    return static_cast<int>(
        std::count_if(measured.powerMw.begin(), measured.powerMw.end(),
                      [&](float powerMw) { return powerMw > rule_.mostIdleMw(); }));
  }

  void end(const Transmission& frame, Ns /*now*/, std::span<Reception> receptions) override {
    const auto own = std::lower_bound(frames_.begin(), frames_.end(), SlotFrame{frame.signal, {}});
    for (std::size_t i = 0; i < receptions.size(); ++i)
      receptions[i] = {judge(static_cast<std::size_t>(own - frames_.begin()), frame.links[i]),
                       false};
  }

 private:
  const Measurement& recall(Vehicle vehicle, Slot slot, bool /*wantsDecoded*/) override {
    const auto found = history_.find(slot);
    return found == history_.end() ? silence_ : found->second.at(vehicle);
  }

  [[nodiscard]] bool sends(Vehicle vehicle) const {
    return std::ranges::any_of(
        frames_, [&](const SlotFrame& frame) { return frame.signal.sender == vehicle; });
  }

  // Valid until the next call.
  Incoming incoming(Vehicle vehicle, Point place) {
    allocations_.clear();
    powersMw_.clear();
    for (const SlotFrame& frame : frames_) {
      allocations_.push_back(frame.allocation);
      powersMw_.push_back(pathLoss_.powerMw(frame.signal, vehicle, place));
    }
    return {frames_.size(), allocations_.data(), powersMw_.data()};
  }

  std::optional<Loss> judge(std::size_t own, const Link& link) {
    const SlotFrame& frame = frames_[own];
    if (link.powerMw < spec_.sensitivityMw) return TooWeak;
    if (sends(link.receiver)) return ReceiverSending;
    const Vehicle number = pathLoss_.numberOf(link.receiver);
    std::array<float, 1> room{};
    const float needed = *rule_.neededSinrs<1>(
        frame.signal, {&link.place.xMm, &link.place.yMm, &number, true}, room);
    const float noiseMw = rule_.noiseMw(frame.allocation);
    if (link.powerMw < SidelinkRule::leastMw(needed, noiseMw, 0)) return Noise;
    const Incoming all = incoming(link.receiver, link.place);
    if (link.powerMw >= SidelinkRule::leastMw(needed, noiseMw, rule_.interferenceMw(all, own)))
      return std::nullopt;
    // Of two that are equally strong, the direct one counts.
    std::pair<float, bool> strongest;
    for (std::size_t i = 0; i < all.size; ++i) {
      if (i == own) continue;
      const float share = rule_.emission().coupling(all.allocations[i], frame.allocation);
      const Point other = frames_[i].signal.from;
      float meanMw = 0;
      pathLoss_.means<1>(frame.signal.from, &other.xMm, &other.yMm, &meanMw);
      strongest = std::max(strongest,
                           {all.powersMw[i] * share, rule_.isDirect(all.allocations[i], meanMw)});
    }
    return strongest.second ? Direct : Hidden;
  }

  const SidelinkSpec& spec_;
  const PathLoss& pathLoss_;
  SidelinkRule rule_;
  Slot slot_ = -1;
  std::vector<SlotFrame> frames_;                           // of that slot, sorted
  std::map<Slot, std::map<Vehicle, Measurement>> history_;  // of the slots that had frames
  Measurement silence_;
  std::vector<Allocation> allocations_;
  std::vector<float> powersMw_;
};

}  // namespace cidc
