// The ideal receiver of the disk: a frame that arrives is decoded, unless another that arrives
// overlaps it. radio/road/bulk_disk.h is its fast form.
#pragma once

#include "radio/receiver/recent_frames.h"

namespace cidc {

class CollisionReceiver final : public Receiver {
 public:
  void begin(const Transmission& frame) override { recent_.add(frame); }

  void end(const Transmission& frame, Ns /*now*/, std::span<Reception> receptions) override {
    const auto others = recent_.end(frame.signal);
    for (std::size_t i = 0; i < receptions.size(); ++i) {
      const Link& link = frame.links[i];
      const bool isSending = RecentFrames::isAnyFrom(link.receiver, others);
      const std::optional<Loss> loss = link.powerMw == 0 ? TooWeak
                                       : isSending       ? ReceiverSending
                                                         : collision(frame.signal, link, others);
      receptions[i] = {loss, !loss || (link.isSensed && !isSending)};
    }
  }

 private:
  // It is direct if the sender sensed one of the frames that spoil it.
  static std::optional<Loss> collision(const Signal& signal, const Link& link,
                                       std::span<const RecentFrames::Frame* const> others) {
    std::optional<Loss> loss;
    for (const RecentFrames::Frame* other : others) {
      const Link* atReceiver = other->linkTo(link.receiver);
      if (atReceiver == nullptr || atReceiver->powerMw == 0) continue;
      const Link* atSender = other->linkTo(signal.sender);
      if (atSender != nullptr && atSender->isSensed) return Direct;
      loss = Hidden;
    }
    return loss;
  }

  RecentFrames recent_;
};

}  // namespace cidc
