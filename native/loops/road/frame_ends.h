// When frames end. Unless `kVaries`, all last equally long, and so end in the order of their
// starts.
#pragma once

#include "loops/road/medium.h"

namespace cidc::CIDC_ISA {

template <ChannelAccess Method, bool kVaries>
class FrameEnds {
 public:
  FrameEnds(const Round& round, const Method& access, Medium& medium)
      : access_(access),
        medium_(medium),
        usual_(access.timing({.txNs = static_cast<std::int32_t>(round.timing.txNs)})) {}

  [[nodiscard]] FrameTiming timing(const Frame& frame) const {
    return kVaries ? access_.timing(frame.shape) : usual_;
  }

  // Frames that end together do so in the plain loop's order, since protocols can tell.
  void add([[maybe_unused]] const Frame& frame) {
    if constexpr (kVaries) {
      endings_.push_back({frame.startNs + timing(frame).holdNs, frame.startNs, frame.packet.vehicle,
                          frame.number});
      for (auto at = endings_.end() - 1; at != endings_.begin() && *at < *(at - 1); --at)
        std::iter_swap(at, at - 1);
    }
  }

  // A frame stays in the medium until it holds the channel for no group.
  template <typename End>
  void endUpTo(Ns limitNs, End end) {
    for (; kVaries && !endings_.empty() && endings_.front().endNs <= limitNs; endings_.pop_front())
      end(medium_.frame(endings_.front().number));
    const auto isOver = [&](const Frame& frame) {
      return frame.startNs + (kVaries ? access_.longestHoldNs(frame.shape.txNs) : usual_.holdNs) <=
             limitNs;
    };
    for (; medium_.size() > 0 && isOver(medium_.oldest()); medium_.removeOldest()) {
      if (!kVaries) end(medium_.oldest());
    }
  }

 private:
  struct Ending {
    Ns endNs;
    Ns startNs;
    Vehicle sender;
    std::uint32_t number;

    bool operator<(const Ending& other) const {
      return endNs != other.endNs       ? endNs < other.endNs
             : startNs != other.startNs ? startNs < other.startNs
                                        : sender < other.sender;
    }
  };

  const Method& access_;
  Medium& medium_;
  FrameTiming usual_;
  std::deque<Ending> endings_;  // sorted
};

}  // namespace cidc::CIDC_ISA
