// A radio as the road loop uses it, with rows in place of lists of links. PerLinkRadio gives any
// radio this form. A faster one must give the same results.
#pragma once

#include "loops/road/medium.h"
#include "radio/road/outcome.h"

namespace cidc::CIDC_ISA {

// What a radio may use of its loop.
struct RadioContext {
  const Round& round;
  const NodeLayout& layout;
  const std::vector<Node>& nodes;  // by vehicle
  Medium& medium;
  CarrierListener& listener;
};

// One that serves a ReservingAccess also has measure(), as BulkSidelink does.
template <typename Form>
concept BulkRadio = std::constructible_from<Form, const RadioContext&> &&
    requires(Form radio, Frame frame, Outcome outcome, Vehicle vehicle, Ns now,
             std::size_t column) {
  // A frame starts. This fills in whom it keeps busy, before the medium has it in its chains.
  radio.begin(frame);
  // Now the medium has.
  radio.launched(frame);
  // Those who sense it by its own power, and its sender.
  { radio.sensing(frame.marks[column]) } -> std::same_as<Word>;
  // As Radio::update.
  radio.update(vehicle, now);

  radio.end(frame, now, outcome);
  // After end(): those whose protocols notice the frame, as in Reception.
  { radio.noticed(frame, outcome, column) } -> std::same_as<Word>;

  // The nodes have new numbers, and the medium has followed.
  radio.renumber();
};

}  // namespace cidc::CIDC_ISA
