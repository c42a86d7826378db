// The resources that a sidelink vehicle has selected. They recur in each period, and each
// recurrence is an *occasion*. The counter and the reasons to select again are those of 3GPP
// TS 38.321 §5.22.1.
#pragma once

#include "access/sidelink/selection.h"

namespace cidc {

class Grant {
 public:
  Grant(const SidelinkSpec& spec, Copies copies, int width, RandomSequence& random)
      : unusedFrom_(copies.first.slot), counter_(drawCounter(spec, random)) {
    first_.subchannel = static_cast<std::uint8_t>(copies.first.subchannel);
    first_.width = static_cast<std::uint8_t>(width);
    if (!copies.repeat) return;
    first_.otherSubchannel = static_cast<std::uint8_t>(copies.repeat->subchannel);
    first_.otherSlots = static_cast<std::int8_t>(copies.repeat->slot - copies.first.slot);
  }

  // The slot in which it sends a message of slot `now`. Empty if that must cause a selection.
  [[nodiscard]] std::optional<Slot> occasionFor(const SidelinkSpec& spec, Slot now,
                                                int width) const {
    const Slot unused = now < unusedFrom_ ? 0 : (now - unusedFrom_) / spec.periodSlots + 1;
    const Slot next = unusedFrom_ + unused * spec.periodSlots;
    const bool isDropped = counter_ == 0 || unused * spec.periodSlots >= spec.slotsPerS() ||
                           (spec.reselectAfter != 0 && unused >= spec.reselectAfter);
    if (isDropped || width > first_.width || next + first_.otherSlots > now + spec.lastSlot)
      return std::nullopt;
    return next;
  }

  // A message's first copy is sent at this occasion.
  Allocation use(const SidelinkSpec& spec, Slot slot, RandomSequence& random) {
    unusedFrom_ = slot + spec.periodSlots;
    if (--counter_ == 0 && random.uniform() < spec.keep) counter_ = drawCounter(spec, random);
    first_.recurs = counter_ != 0;
    return first_;
  }

  // Of the latest message.
  [[nodiscard]] Allocation repeat() const {
    return {.subchannel = first_.otherSubchannel,
            .width = first_.width,
            .otherSubchannel = first_.subchannel,
            .otherSlots = static_cast<std::int8_t>(-first_.otherSlots),
            .recurs = first_.recurs};
  }

 private:
  // From 5C to 15C, so that a grant with a period of 20 to 100 ms lasts about a second.
  static std::uint32_t drawCounter(const SidelinkSpec& spec, RandomSequence& random) {
    const auto c = static_cast<std::uint32_t>(
        ceilDiv(100'000'000, std::max<Ns>(20'000'000, spec.periodSlots * spec.slotNs)));
    return 5 * c + uniformBelow(random.bits(), 10 * c + 1);
  }

  Slot unusedFrom_;        // the first occasion since it was selected or last used
  std::uint32_t counter_;  // 0 once its last message has been sent
  Allocation first_;
};

}  // namespace cidc
