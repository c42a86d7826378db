// Channel access decides when a waiting message is sent. The MAC has chosen its back-off counter,
// and the radio says when the channel is busy. Every loop uses this interface and holds no rule of
// its own.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "core/round.h"
#include "radio/carrier_listener.h"

namespace cidc {

// A time in units of an access method's kStepNs.
using Step = std::int64_t;

struct Contender {
  Vehicle vehicle;
  std::size_t group;  // in a mixed fleet, each has its own MAC
  // For listen() and request(). It is the default unless the method is a PerMessageAccess.
  AccessChoice access = AccessChoice::Default;
  std::uint16_t bytes = 0;  // of the message, for the request() of a ReservingAccess
};

// A transmission, measured from its start.
struct FrameTiming {
  Ns gapNs;   // until its frame begins
  Ns holdNs;  // until receivers get the message
  Ns lagNs;   // the part of that which the age of the message leaves out
};

// Stands for the function that a loop gives to listen(). That calls `visit(endNs, frame)`, where
// `frame` has a `startNs`, for the frames that the vehicle sends or senses and that end after
// `sinceNs`. It goes from the last to end to the first, and stops when `visit` returns false.
struct SensedFrames {
  template <typename Visit>
  void operator()(Ns sinceNs, Visit visit) const;
};

// A method is made for a round, from each vehicle's group, or from none if all are in the first.
// One with no carrier sensing ignores the sensed frames and sets `due` in request(). Any number of
// vehicles may be granted the same step.
template <typename Method>
concept ChannelAccess = std::derived_from<Method, CarrierListener> &&
    std::constructible_from<Method, const Round&, std::span<const std::uint8_t>> &&
    requires(Method access, typename Method::Backoff backoff, Contender who, Ns now, Step step,
             Shape shape, Ns txNs, std::uint32_t counter) {
  // Transmissions start at multiples of this.
  { Method::kStepNs } -> std::convertible_to<Ns>;
  // Whether it needs deferral(). If not, it learns of the channel as a CarrierListener, if at all.
  { Method::kSensesFrames } -> std::convertible_to<bool>;

  { access.timing(shape) } -> std::same_as<FrameTiming>;
  // How long after its start a transmission may hold the channel for any vehicle.
  { access.longestHoldNs(txNs) } -> std::same_as<Ns>;

  // A message arrives. The MAC is told `isBusy`, and chooses the counter. request() replaces that
  // if another one is in force.
  { access.listen(who, now, SensedFrames{}) } -> std::same_as<typename Method::Carrier>;
  { access.listen(who, now, SensedFrames{}).isBusy } -> std::convertible_to<bool>;
  backoff = access.request(who, now, access.listen(who, now, SensedFrames{}), counter);
  // The message is not sent before this.
  { backoff.due } -> std::convertible_to<Step>;

  // A frame starts at this step. The result is called for each waiting vehicle that senses it.
  access.deferral(step, txNs)(backoff, who.group);

  // Whether the message is sent at this step. If not, `due` is later afterwards.
  { access.grant(who, backoff, step) } -> std::same_as<bool>;
  // It has been sent, and its transmission lasts until this time.
  access.hold(who.vehicle, now);
  // It has expired.
  access.cancel(who);
};

// A method that reserves subchannels of slots, and may send a message twice. With it, frames last
// one slot, and the radio measures the busy ratio slot by slot.
template <typename Method>
concept ReservingAccess = ChannelAccess<Method> &&
    requires(Method access, typename Method::Backoff backoff, Vehicle vehicle, Step step,
             Shape shape) {
  // Comes before each grant(), and may put `due` off. Returns whether it selected new resources.
  { access.reserve(vehicle, backoff, step) } -> std::same_as<bool>;
  // Follows a grant, and completes the frame's shape. Given a result, the message waits again.
  { access.allocate(vehicle, step, shape) } -> std::same_as<std::optional<decltype(backoff)>>;
  // Whether the waiting message has been sent once. Then it does not expire, but loses its repeat.
  { access.hasSent(vehicle) } -> std::same_as<bool>;
};

// What a new message finds.
template <ChannelAccess Method>
struct Conditions {
  Contention truth;
  std::uint32_t estimate;
  typename Method::Carrier carrier;  // by its MAC's own access
};

// The step in which this time lies.
template <ChannelAccess Method>
constexpr Step stepOf(Ns time) {
  return static_cast<Step>(static_cast<std::uint64_t>(time) / Method::kStepNs);
}

}  // namespace cidc
