// Runs any radio in the road loop, one link at a time.
#pragma once

#include "radio/road/bulk_radio.h"

namespace cidc::CIDC_ISA {

class PerLinkRadio {
 public:
  explicit PerLinkRadio(const RadioContext& context)
      : layout_(context.layout),
        nodes_(context.nodes),
        medium_(context.medium),
        radio_(context.round, context.listener),
        hasPowers_(context.round.scenario.radio.hasPowers()) {}

  [[gnu::noinline]] void begin(Frame& frame) {
    const Snapshot& places = *layout_.now;
    const auto forEachOther = [&](auto visit) {
      for (std::size_t w = 0; w < frame.columns; ++w) {
        forEachNode(places.present.word(frame.window[w]), frame.window[w], [&](Node node) {
          if (node != frame.node) visit(layout_.vehicle[node], places.place(node));
        });
      }
    };
    Transmission& sent = frames_.add(medium_.oldest().number);
    radio_.begin(frame.packet, frame.shape, frame.startNs, places.place(frame.node), forEachOther,
                 sent);
    frame.clearCauses(spanOf(layout_));
    for (const std::size_t w : columnsOf(layout_.span))
      frame.marks[w].busy = frame.causes[w].sensed = frame.senderIn(w);
    select(frame);
    for (const Link& link : sent.links) {
      if (!link.isSensed && !link.isBusy) continue;
      const Node node = nodes_[link.receiver];
      const std::size_t w = columns_[node / 64];
      frame.causes[w].sensed |= link.isSensed ? bitOf(node) : 0;
      frame.marks[w].busy |= link.isBusy ? bitOf(node) : 0;
    }
  }

  static void launched(const Frame& /*frame*/) {}
  [[nodiscard]] Word sensing(const Mark& mark) const { return medium_.causesOf(mark).sensed; }
  void update(Vehicle vehicle, Ns now) { radio_.update(vehicle, now); }

  [[gnu::noinline]] void end(const Frame& frame, Ns now, Outcome& outcome) {
    for (const std::size_t w : columnsOf(layout_.span)) {
      outcome.inRange[w] = frame.marks[w].reached;
      outcome.decoded[w] = noticed_[w] = 0;
      for (Scratch& lost : outcome.lost) lost[w] = 0;
    }
    outcome.causes = 0;
    outcome.powersMw = hasPowers_ ? powersMw_.data() : nullptr;
    select(frame);
    const Transmission& sent = frames_[frame.number];
    const Link* link = sent.links.data();
    for (const Reception& reception : radio_.end(sent, now)) {
      const Node node = nodes_[link->receiver];
      const std::size_t w = columns_[node / 64];
      powersMw_[64 * w + node % 64] = link++->powerMw;
      if (reception.isNoticed) noticed_[w] |= bitOf(node);
      if (!reception.loss) {
        outcome.decoded[w] |= bitOf(node);
      } else if (*reception.loss != Hidden && (outcome.inRange[w] & bitOf(node)) != 0) {
        outcome.lost[*reception.loss][w] |= bitOf(node);
        outcome.causes |= 1U << *reception.loss;
      }
    }
  }

  [[nodiscard]] Word noticed(const Frame& /*frame*/, const Outcome& /*outcome*/,
                             std::size_t column) const {
    return noticed_[column];
  }

  void renumber() {
    columns_.resize(layout_.words);
    noticed_.resize(spanOf(layout_));
    powersMw_.resize(64 * spanOf(layout_));
  }

 private:
  void select(const Frame& frame) {
    for (std::uint32_t w = 0; w < frame.columns; ++w) columns_[frame.window[w]] = w;
  }

  const NodeLayout& layout_;
  const std::vector<Node>& nodes_;  // by vehicle
  Medium& medium_;
  Radio radio_;
  bool hasPowers_;
  PerFrame<Transmission> frames_;
  std::vector<std::uint32_t> columns_;  // by word, in the window of the selected frame
  Scratch noticed_;
  std::vector<float> powersMw_;
};

}  // namespace cidc::CIDC_ISA
