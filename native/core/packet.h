#pragma once

#include <cstdint>

#include "core/time.h"

namespace cidc {

// One safety message.
struct Packet {
  Ns generatedNs = 0;
  std::int32_t cycle = 0;  // the offset that it carries is generatedNs - cycle * cycleNs
  Vehicle vehicle = 0;
  std::uint32_t identity = 0;  // how often δ has put a newcomer in this vehicle's place
  std::uint8_t period = 0;     // column of the time series and of the loss map
  std::uint8_t stretch = 0;    // row of the loss map
  bool counted = true;  // generated inside the zone, after the warm-up and before the run's end
  bool unannounced = false;  // a newcomer's first message, which nobody expects
};

// Does this message, still waiting at the run's end, show a backlog? Shorter queues empty so soon
// that later messages would hardly meet them.
inline bool isBacklog(const Packet& waiting, const Timing& timing) {
  return waiting.counted && 10 * (timing.runNs - waiting.generatedNs) >= timing.cycleNs;
}

// A message's channel access: that of its MAC, a category of EDCA, or none at all.
// ts/engine/script/wire.ts has the same order.
enum class AccessChoice : std::uint8_t { Default, Voice, Video, BestEffort, Background, Immediate };

// A sidelink frame's subchannels, and what its control message says of its sender's grant.
struct Allocation {
  std::uint8_t subchannel = 0;       // the first
  std::uint8_t width = 0;            // 0 for a frame of 802.11p, which fills the channel
  std::uint8_t otherSubchannel = 0;  // of the message's other copy
  std::int8_t otherSlots = 0;        // from this copy to that; 0 if there is none
  bool recurs = false;               // the message is not the grant's last

  [[nodiscard]] bool hasRepeat() const { return otherSlots > 0; }
  [[nodiscard]] bool isRepeat() const { return otherSlots < 0; }
  [[nodiscard]] bool overlaps(Allocation other) const {
    return width == 0 ||
           (subchannel < other.subchannel + other.width && other.subchannel < subchannel + width);
  }
};

// What sets a message's frame apart from the usual one.
struct Shape {
  std::int32_t txNs = 0;
  float gain = 1;           // its power over the radio's
  std::uint16_t bytes = 0;  // 0 where only the airtime is known
  std::uint8_t nth = 0;     // of its sender's messages in this cycle, for random draws
  std::uint8_t group = 0;   // of its sender
  AccessChoice access = AccessChoice::Default;
  Allocation allocation{};
};

// The packets that are waiting or being sent within range of a vehicle, its new one included.
struct Contention {
  std::uint32_t all = 0;
  std::uint32_t announced = 0;  // without other vehicles' unannounced messages
};

// Why an in-range vehicle did not get a packet. Where several apply, the first one counts.
enum Loss : std::uint8_t { Expired, TooWeak, ReceiverSending, Direct, Hidden, Noise };
inline constexpr int kLosses = 6;

}  // namespace cidc
