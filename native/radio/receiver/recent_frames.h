// The frames that may still overlap one that has not ended, kept the plain way.
#pragma once

#include <algorithm>
#include <list>

#include "radio/receiver/receiver.h"

namespace cidc {

class RecentFrames {
 public:
  class Frame {
   public:
    explicit Frame(const Transmission& frame) : signal(frame.signal), links_(frame.links) {
      std::ranges::sort(links_,
                        [](const Link& a, const Link& b) { return a.receiver < b.receiver; });
    }

    // Null if the vehicle was out of reach, or is the sender.
    [[nodiscard]] const Link* linkTo(Vehicle receiver) const {
      const auto found = std::ranges::partition_point(
          links_, [&](const Link& link) { return link.receiver < receiver; });
      return found != links_.end() && found->receiver == receiver ? &*found : nullptr;
    }

    Signal signal;

   private:
    friend class RecentFrames;

    std::vector<Link> links_;
    bool hasEnded_ = false;
  };

  void add(const Transmission& frame) {
    const auto open =
        std::ranges::find_if(frames_, [](const Frame& one) { return !one.hasEnded_; });
    const Ns neededFromNs = (open == frames_.end() ? frame.signal : open->signal).startNs;
    frames_.remove_if(
        [&](const Frame& old) { return old.hasEnded_ && old.signal.endNs <= neededFromNs; });
    frames_.emplace_back(frame);
  }

  // The frame ends. Returns the others that overlap it, sorted by their signals. They stay until
  // the next add().
  std::vector<const Frame*> end(const Signal& signal) {
    std::vector<const Frame*> others;
    for (Frame& frame : frames_) {
      if (!frame.signal.overlaps(signal)) continue;
      if (frame.signal.sender == signal.sender) {
        frame.hasEnded_ = true;
      } else {
        others.push_back(&frame);
      }
    }
    std::ranges::sort(others, [](auto* a, auto* b) { return a->signal < b->signal; });
    return others;
  }

  static bool isAnyFrom(Vehicle sender, std::span<const Frame* const> frames) {
    return std::ranges::any_of(frames,
                               [&](const Frame* frame) { return frame->signal.sender == sender; });
  }

 private:
  std::list<Frame> frames_;  // in the order of their starts
};

}  // namespace cidc
