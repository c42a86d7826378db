// Sidelink's channel access: sensing-based semi-persistent scheduling. There is no carrier sensing
// and no back-off. A message is first due at the end of its slot, where it is given an occasion of
// its vehicle's grant, or of a new one.
#pragma once

#include <stdexcept>
#include <string>
#include <utility>

#include "access/channel_access.h"
#include "access/sidelink/grant.h"

namespace cidc {

class SidelinkAccess final : public CarrierListener {
 public:
  static constexpr Ns kStepNs = SidelinkSpec::kShortestSlotNs;
  static constexpr bool kSensesFrames = false;

  struct Carrier {
    bool isBusy = false;
  };

  struct Backoff {
    Step due = 0;
  };

  SidelinkAccess(const Round& round, std::span<const std::uint8_t> /*groups*/)
      : round_(round),
        spec_(*round.scenario.radio.sidelink),  // NOLINT(bugprone-unchecked-optional-access)
        stepsPerSlot_(spec_.slotNs / kStepNs),
        selections_(round.stream(Purpose::Selection)),
        counters_(round.stream(Purpose::Counter)),
        selection_(spec_),
        stations_(round.scenario.mobility.size()) {}

  void attach(SensingHistory& history) override { history_ = &history; }

  static FrameTiming timing(Shape shape) { return {0, shape.txNs, 0}; }
  static Ns longestHoldNs(Ns txNs) { return txNs; }

  template <typename Frames>
  static Carrier listen(Contender /*who*/, Ns /*now*/, Frames /*forEachSensed*/) {
    return {};
  }

  // Since T2 is at most P, a message that finds a repeat pending always causes a selection, which
  // cancels that repeat. So a vehicle never has two messages waiting.
  Backoff request(Contender who, Ns now, Carrier /*carrier*/, std::uint32_t /*counter*/) {
    Station& station = stations_[who.vehicle];
    station.width = widthFor(who.bytes);
    station.stage = Stage::New;
    return {(now / spec_.slotNs + 1) * stepsPerSlot_};
  }

  static auto deferral(Step /*start*/, Ns /*txNs*/) {
    return [](Backoff& /*backoff*/, std::size_t /*group*/) {};
  }

  bool reserve(Vehicle vehicle, Backoff& backoff, Step step) {
    Station& station = stations_[vehicle];
    if (station.stage != Stage::New || backoff.due != step) return false;
    station.stage = Stage::Reserved;
    const Slot now = step / stepsPerSlot_ - 1;
    const std::optional<Slot> occasion =
        station.grant ? station.grant->occasionFor(spec_, now, station.width) : std::nullopt;
    backoff.due = (occasion ? *occasion : select(vehicle, now)) * stepsPerSlot_;
    return !occasion;
  }

  static bool grant(Contender /*who*/, const Backoff& backoff, Step now) {
    return backoff.due == now;
  }

  std::optional<Backoff> allocate(Vehicle vehicle, Step step, Shape& shape) {
    Station& station = stations_[vehicle];
    Grant& own = *station.grant;  // NOLINT(bugprone-unchecked-optional-access): by reserve()
    if (std::exchange(station.stage, Stage::Sent) == Stage::Sent) {
      shape.allocation = own.repeat();
      shape.nth ^= kRepeatBit;
      return std::nullopt;
    }
    const Slot slot = step / stepsPerSlot_;
    RandomSequence random(counters_.draw(vehicle, slot));
    shape.allocation = own.use(spec_, slot, random);
    if (!shape.allocation.hasRepeat()) return std::nullopt;
    return Backoff{step + shape.allocation.otherSlots * stepsPerSlot_};
  }

  [[nodiscard]] bool hasSent(Vehicle vehicle) const {
    return stations_[vehicle].stage == Stage::Sent;
  }

  static void hold(Vehicle /*vehicle*/, Ns /*untilNs*/) {}
  static void cancel(Contender /*who*/) {}

 private:
  // In Shape::nth, it gives a repeat random draws of its own.
  static constexpr std::uint8_t kRepeatBit = 128;

  enum class Stage : std::uint8_t { New, Reserved, Sent };

  struct Station {
    std::optional<Grant> grant;
    int width = 0;  // these two are of its latest message
    Stage stage = Stage::New;
  };

  [[nodiscard]] int widthFor(std::uint32_t bytes) const {
    const std::vector<std::uint32_t>& sizes = spec_.bytesByWidth;
    const auto found =
        std::ranges::find_if(sizes, [&](std::uint32_t most) { return bytes <= most; });
    if (found == sizes.end()) {
      throw std::domain_error("a message of " + std::to_string(bytes) +
                              " bytes fits no sidelink resource, of which the widest holds " +
                              std::to_string(sizes.back()) + ". Send fewer bytes, or raise mcs");
    }
    return static_cast<int>(found - sizes.begin()) + 1;
  }

  // Returns the new grant's first slot.
  [[gnu::noinline]] Slot select(Vehicle vehicle, Slot now) {
    Station& station = stations_[vehicle];
    RandomSequence random(selections_.draw(vehicle, now));
    selection_.open(now, station.width);
    if (!spec_.isRandom && (station.grant || !spec_.startsRandom)) {
      const Stay stay = Track(round_.scenario.mobility, round_.timing, vehicle).stay();
      selection_.narrow(*history_, vehicle,
                        ceilDiv(stay.first * round_.timing.tickNs, spec_.slotNs), random);
    }
    const Copies copies = selection_.pick(random);
    station.grant.emplace(spec_, copies, station.width, random);
    return copies.first.slot;
  }

  const Round& round_;
  const SidelinkSpec& spec_;
  Step stepsPerSlot_;
  Stream selections_;
  Stream counters_;
  SensingHistory* history_ = nullptr;
  Selection selection_;
  std::vector<Station> stations_;
};

static_assert(ReservingAccess<SidelinkAccess>);

}  // namespace cidc
