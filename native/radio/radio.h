// A radio decides who senses a frame and who decodes it. This is the form that the plain loop uses,
// one link at a time; road/ has the twins that handle all receivers at once.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/packet.h"

namespace cidc {

struct Transmission {
  Packet packet;
  MiniSlot start = 0;
  std::vector<float> distanceMm;  // to each vehicle, when it started; infinite for the absent
};

class Radio {
 public:
  virtual ~Radio() = default;

  // Called once for each mini-slot in which frames start, with all of them.
  virtual void begin(std::span<const Transmission* const> /*frames*/) {}

  // `listener` is not the sender.
  [[nodiscard]] virtual bool senses(const Transmission& frame, Vehicle listener) const = 0;

  // Why the receiver misses the frame, given the frames that overlap it in time. Empty if it
  // decodes.
  [[nodiscard]] virtual std::optional<Loss> loss(
      const Transmission& frame, Vehicle receiver,
      std::span<const Transmission* const> overlapping) const = 0;
};

}  // namespace cidc
