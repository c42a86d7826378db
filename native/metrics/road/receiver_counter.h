// What each vehicle was offered, missed and sensed, added up by node and 64 nodes at a time.
#pragma once

#include "loops/road/medium.h"
#include "loops/road/node_sums.h"
#include "radio/road/outcome.h"

namespace cidc::CIDC_ISA {

class ReceiverCounter {
 public:
  ReceiverCounter(VehicleStatistics& perVehicle, const NodeLayout& layout)
      : perVehicle_(perVehicle), layout_(layout) {}

  [[gnu::noinline]] void reached(const std::uint32_t* window, const Outcome& outcome) {
    for (const std::size_t w : columnsOf(layout_.span)) {
      offered_.add(window[w], outcome.inRange[w], 1);
      missed_.add(window[w], outcome.inRange[w] & ~outcome.decoded[w], 1);
    }
  }

  // Before the frame's launch.
  [[gnu::noinline, gnu::flatten]] void sent(const Frame& frame, Medium& medium,
                                            const Recorder& recorder) {
    flushIfDue(frame.startNs);
    medium.forEachBusy(frame, [&](std::size_t word, Word nodes, Ns fromNs) {
      busyNs_.add(word, nodes & layout_.now->inZone.word(word),
                  recorder.countedNs(fromNs, frame.endNs()));
    });
  }

  // These nodes, which are in the zone, find a subchannel busy in the slot that starts now.
  [[gnu::noinline]] void sensedSubchannel(std::size_t word, Word nodes, Ns busyNs, Ns now) {
    flushIfDue(now);
    busyNs_.add(word, nodes, busyNs);
  }

  // Hands on the sums so far, which were made under this layout.
  [[gnu::noinline]] void flush(const NodeLayout& layout) {
    const auto take = [&](NodeSums& sums, std::uint64_t VehicleSums::*total) {
      sums.read(layout,
                [&](Vehicle vehicle, std::uint64_t sum) { perVehicle_[vehicle].*total += sum; });
      sums.renumber(layout_);
    };
    take(offered_, &VehicleSums::offered);
    take(missed_, &VehicleSums::missed);
    take(busyNs_, &VehicleSums::busyNs);
  }

 private:
  void flushIfDue(Ns now) {
    if (now <= flushedNs_ + kNsPerS) return;
    flush(layout_);
    flushedNs_ = now;
  }

  VehicleStatistics& perVehicle_;
  const NodeLayout& layout_;
  NodeSums offered_;
  NodeSums missed_;
  NodeSums busyNs_;
  Ns flushedNs_ = 0;
};

}  // namespace cidc::CIDC_ISA
