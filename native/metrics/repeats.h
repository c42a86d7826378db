// The messages whose blind repeat is still to come. A loss of the first copy is counted at once,
// and taken back if that receiver decodes the repeat. Its event waits until then.
#pragma once

#include <unordered_map>
#include <vector>

#include "metrics/recorder.h"

namespace cidc {

class Repeats {
 public:
  // The first copy starts.
  void expect(const Packet& packet, Point from) { pending_[packet.vehicle] = {packet, from, {}}; }

  // Where the losses of this message's first copy go. Null if no repeat of it is expected.
  std::vector<EventLog::Fate>* lossesOf(const Packet& packet) {
    const auto found = pending_.find(packet.vehicle);
    const bool isExpected =
        found != pending_.end() && found->second.packet.generatedNs == packet.generatedNs;
    return isExpected ? &found->second.losses : nullptr;
  }

  // The repeat ends. `decodes(receiver)` is asked once for each that lost the first copy.
  template <typename Decodes>
  void settle(Vehicle sender, Recorder& recorder, Ns now, Decodes decodes) {
    const Pending& pending = pending_.at(sender);
    for (const EventLog::Fate& first : pending.losses)
      recorder.repeated(pending.packet, pending.from, first, decodes(first.receiver), now);
    pending_.erase(sender);
  }

  void cancel(Vehicle sender, Recorder& recorder, Ns now) {
    settle(sender, recorder, now, [](Vehicle /*receiver*/) { return false; });
  }

 private:
  struct Pending {
    Packet packet;
    Point from;
    std::vector<EventLog::Fate> losses;
  };

  std::unordered_map<Vehicle, Pending> pending_;  // by sender
};

}  // namespace cidc
