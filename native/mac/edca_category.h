// EDCA's access categories outside a BSS, for the MAC `edca` and for messages that choose EDCA.
#pragma once

#include <array>
#include <stdexcept>
#include <string_view>

#include "core/packet.h"
#include "mac/mac.h"

namespace cidc {

// EDCA's AIFS follows each busy period, so on a channel that has been idle that long a message goes
// at the next mini-slot. One that arrives during the AIFS goes at its end, and only one that meets
// a frame draws a back-off. The end of an AIFS takes one off the counter.
struct EdcaCategory {
  constexpr EdcaCategory(std::string_view shortName, std::uint32_t window, int slots)
      : name(shortName),
        cwMin(window),
        aifsn(slots),
        access{.gaps = {.beforeNs = 0, .afterNs = kSifsNs + slots * kMiniSlotNs},
               .gapIsBusy = false,
               .postBackoffWindow = window + 1} {}

  [[nodiscard]] std::uint32_t counter(const Arrival& arrival) const {
    return 1 + (arrival.channelBusy ? uniformBelow(arrival.random, cwMin + 1) : 0);
  }

  std::string_view name;
  std::uint32_t cwMin;
  int aifsn;
  Access access;
};

// In the order of AccessChoice.
inline constexpr std::array<EdcaCategory, 4> kEdcaCategories{
    {{"vo", 3, 2}, {"vi", 7, 3}, {"be", 15, 6}, {"bk", 15, 9}}};

inline const EdcaCategory& edcaCategoryNamed(std::string_view name) {
  for (const EdcaCategory& category : kEdcaCategories) {
    if (category.name == name) return category;
  }
  throw std::invalid_argument("there is no access category " + std::string(name));
}

// Null unless the choice is EDCA.
inline const EdcaCategory* edcaCategoryOf(AccessChoice choice) {
  if (choice == AccessChoice::Default || choice == AccessChoice::Immediate) return nullptr;
  return &kEdcaCategories[static_cast<std::size_t>(choice) - 1];
}

// The gaps of a message with this choice, whose MAC has these.
inline Gaps gapsOf(AccessChoice choice, Gaps usual) {
  if (choice == AccessChoice::Default) return usual;
  const EdcaCategory* category = edcaCategoryOf(choice);
  return category != nullptr ? category->access.gaps : Gaps{0, 0};
}

}  // namespace cidc
