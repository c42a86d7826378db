// One vehicle's protocol: traffic, congestion control, offset and back-off. Whoever runs it calls
// generate() at wakeNs(), and backOff() if that gives a message.
#pragma once

#include "congestion/congestion.h"
#include "mac/mac.h"
#include "offset/offset.h"
#include "traffic/traffic.h"

namespace cidc {

class Stack {
 public:
  // `mac` serves if `ownMac` is null.
  Stack(const MacSpec& spec, const Setting& setting, const Mac& mac, std::unique_ptr<Mac> ownMac);

  // Takes a new offset, drawn at random.
  void start(Ns nowNs, Ns drawnNs);

  [[nodiscard]] Ns wakeNs() const { return wakeNs_; }
  [[nodiscard]] bool listens() const;
  // No part will ask for frames noticed up to this time.
  [[nodiscard]] Ns forgetsUpToNs() const { return std::min(wakeNs_ - cycleNs_, lastMessageNs_); }

  struct Step {
    bool hasMessage;
    bool hasMoved;  // this turn is the first with another offset
  };
  Step generate(const VehicleView& view, Broadcast& says);

  // Broadcast::reportTag of a message that a vehicle with this protocol generated then.
  [[nodiscard]] std::uint64_t tagAt(Ns generatedNs) const {
    return offset_ ? offset_->tagAt(generatedNs) : 0;
  }

  // For congestion control, if it has any. This may change wakeNs().
  void measure(Ns nowNs, double busyRatio);

  // Completes the message, or says that there is none after all.
  const Message& backOff(const VehicleView& view, const Arrival& arrival);

 private:
  void plan(const VehicleView& view);
  void decide(const VehicleView& view, const Arrival& arrival);
  [[nodiscard]] bool isOpen(Ns nowNs) const;
  void setWake(Ns nowNs);

  Ns cycleNs_;
  const Framing& framing_;
  std::unique_ptr<Traffic> traffic_;
  std::unique_ptr<Congestion> congestion_;
  std::unique_ptr<Offset> offset_;
  std::unique_ptr<Mac> ownMac_;
  const Mac& mac_;
  Message message_;
  Ns offsetNs_ = 0;
  Ns cycleStartNs_ = 0;  // of the cycle that the next turn belongs to
  Ns turnNs_ = 0;
  Ns wakeNs_ = 0;
  Ns lastMessageNs_ = -kNever;  // sent or not
  std::optional<Ns> lastSentNs_;
  bool isDue_ = false;
  bool isMoving_ = false;
};

}  // namespace cidc
