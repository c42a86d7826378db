// The frames at one vehicle's antenna, each from its arrival there, and sums of their powers.
#pragma once

#include <algorithm>
#include <vector>

#include "radio/propagation/propagation.h"
#include "radio/receiver/error_rate.h"

namespace cidc {

struct IncomingFrame {
  Ns startNs;
  Ns endNs;
  std::uint64_t bits;  // random
  float powerMw;       // 0 for the vehicle's own
  Vehicle sender;
  std::int32_t flightNs;
  bool isSensed;  // by its own power
  bool isOwn = false;
  bool wasLocked = false;
  bool isDecoded = false;

  // `number` is the receiver's in the whole scene.
  static IncomingFrame of(const Signal& signal, const Link& link, Vehicle number) {
    const std::int32_t flightNs = flightNsOver(link.distanceMm);
    return {signal.startNs + flightNs,
            signal.endNs + flightNs,
            signal.bitsAt(number),
            link.powerMw,
            signal.sender,
            flightNs,
            link.isSensed};
  }

  [[nodiscard]] Ns sentNs() const { return startNs - flightNs; }
  [[nodiscard]] bool isOnAt(Ns timeNs) const { return startNs <= timeNs && timeNs < endNs; }
  [[nodiscard]] bool overlaps(Ns fromNs, Ns toNs) const { return startNs < toNs && fromNs < endNs; }
};

class Interference {
 public:
  // In the order of their arrivals, and then of their senders.
  std::vector<IncomingFrame> frames;

  void add(const IncomingFrame frame) {
    std::size_t at = frames.size();
    frames.emplace_back();
    for (; at > 0 && std::pair(frame.startNs, frame.sender) <
                         std::pair(frames[at - 1].startNs, frames[at - 1].sender);
         --at)
      frames[at] = frames[at - 1];
    frames[at] = frame;
  }

  // Of the frames other than `except` that are on at any time in [fromNs, toNs).
  [[nodiscard]] double sumMw(Ns fromNs, Ns toNs, const IncomingFrame* except = nullptr) const {
    double sum = 0;
    // Which frames are on is hard to predict, so nothing branches on it.
    for (const IncomingFrame& frame : frames) {
      const int isOn =
          int{frame.startNs < toNs} & int{fromNs < frame.endNs} & int{&frame != except};
      sum += static_cast<float>(isOn) * frame.powerMw;
    }
    return sum;
  }

  // When the sum of the frames that are on now falls below a threshold.
  [[nodiscard]] Ns energyEndNs(Ns now, double thresholdMw) const {
    for (Ns timeNs = now;;) {
      double sum = 0;
      Ns firstEndNs = kNever;
      for (const IncomingFrame& frame : frames) {
        const int isOn = int{frame.startNs <= now} & int{timeNs < frame.endNs};
        sum += static_cast<float>(isOn) * frame.powerMw;
        firstEndNs = std::min(firstEndNs, frame.endNs + (1 - isOn) * kNever);
      }
      if (sum < thresholdMw) return timeNs;
      const bool isFirst = timeNs == now;
      timeNs = firstEndNs;
      // It does not while a frame is on that reaches the threshold alone.
      for (std::size_t i = 0; isFirst && i < frames.size(); ++i) {
        const int isStrong = int{frames[i].startNs <= now} & int{frames[i].powerMw >= thresholdMw};
        timeNs = std::max(timeNs, isStrong * frames[i].endNs);
      }
    }
  }

  // Of a part of a frame, cut into chunks wherever another starts or ends.
  [[nodiscard]] double hazard(const IncomingFrame& own, Ns fromNs, Ns toNs, double noiseMw,
                              const ErrorRate& errors) const {
    if (errors.isSafe(own.powerMw, noiseMw + sumMw(fromNs, toNs, &own))) return 0;
    double total = 0;
    for (Ns timeNs = fromNs; timeNs < toNs && std::isfinite(total);) {
      Ns nextNs = toNs;
      for (const IncomingFrame& frame : frames) {
        const Ns changeNs = frame.startNs > timeNs ? frame.startNs : frame.endNs;
        nextNs = std::min(nextNs, changeNs > timeNs ? changeNs : toNs);
      }
      total += errors.hazard(own.powerMw, noiseMw + sumMw(timeNs, nextNs, &own), nextNs - timeNs);
      timeNs = nextNs;
    }
    return total;
  }
};

}  // namespace cidc
