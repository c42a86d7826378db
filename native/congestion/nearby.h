// The vehicles that one has heard from within 100 m, and how many of their messages it missed.
#pragma once

#include <array>
#include <unordered_map>

#include "protocol/part.h"

namespace cidc {

class Nearby {
 public:
  explicit Nearby(std::int32_t ringMm) : ringMm_(ringMm) {}

  // Takes in what was decoded since the last call.
  void listen(const VehicleView& view) {
    const Ns second = view.nowNs / kNsPerS;
    Second& counts = seconds_[static_cast<std::size_t>(second) % seconds_.size()];
    if (counts.number != second) counts = {second};
    view.heard.forEachAfter(lastNs_, [&](const Sensed& frame) {
      if (frame.says == nullptr ||
          exactDistanceMm(frame.says->place, view.place, ringMm_) > kWithinMm)
        return;
      const Peer now{frame.endNs, frame.says->sequence};
      const auto [peer, isNew] = peers_.try_emplace(frame.says->sender, now);
      if (isNew) return;
      counts.sent += now.sequence - peer->second.sequence;
      ++counts.received;
      peer->second = now;
    });
    lastNs_ = view.nowNs;
    count_ = 0;
    std::erase_if(peers_, [&](const auto& peer) {
      count_ += lastNs_ - peer.second.heardNs <= kNsPerS ? 1 : 0;
      return lastNs_ - peer.second.heardNs > kSeconds * kNsPerS;
    });
  }

  // Heard in the last second.
  [[nodiscard]] int count() const { return count_; }

  // Over the last five, from the gaps in their sequence numbers.
  [[nodiscard]] double errorRate() const {
    double sent = 0;
    double received = 0;
    for (const Second& counts : seconds_) {
      if (counts.number <= lastNs_ / kNsPerS - kSeconds) continue;
      sent += counts.sent;
      received += counts.received;
    }
    return sent > 0 ? 1 - received / sent : 0;
  }

 private:
  static constexpr float kWithinMm = 100'000;
  static constexpr Ns kSeconds = 5;

  struct Peer {
    Ns heardNs;
    std::uint32_t sequence;
  };

  struct Second {
    Ns number = 0;
    std::uint32_t sent = 0;
    std::uint32_t received = 0;
  };

  std::int32_t ringMm_;
  Ns lastNs_ = 0;
  int count_ = 0;
  std::unordered_map<Vehicle, Peer> peers_;
  std::array<Second, kSeconds> seconds_{};
};

}  // namespace cidc
