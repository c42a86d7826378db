// One vehicle's physical layer, by the rules of ns-3's YansWifiPhy for 802.11p. It does nothing
// until it is asked, and then works through the frames that have arrived since.
#pragma once

#include <bit>

#include "core/random.h"
#include "radio/carrier_listener.h"
#include "radio/receiver/interference.h"

namespace cidc {

class Ns3Phy {
 public:
  // From a frame's arrival.
  static constexpr Ns kDetectionNs = 4'000;
  static constexpr Ns kHeaderFromNs = 32'000;
  static constexpr Ns kPayloadFromNs = 40'000;

  static constexpr double kDetectionSinr = 2.5118864315095801;  // 4 dB

  // What all vehicles share.
  struct Rules {
    Rules(const Scenario& scenario, CarrierListener& access)
        : noiseMw(scenario.radio.noiseMw()),
          sensingMw(scenario.radio.sensingMw()),
          payload(scenario.framing.symbolBits),
          listener(access) {}

    double noiseMw;
    double sensingMw;
    ErrorRate payload;
    CarrierListener& listener;
    ErrorRate header{24};  // it is always sent at 3 Mb/s
  };

  // The part of a frame that begins this far into it is decoded if this is below its chance.
  static double drawOf(std::uint64_t bits, Ns intoNs) {
    return unitInterval(mix(bits + static_cast<std::uint64_t>(intoNs)));
  }

  [[nodiscard]] const Interference& heard() const { return heard_; }

  // It must not arrive before the last update().
  void add(const IncomingFrame& frame) { heard_.add(frame); }

  [[nodiscard]] bool isReceiving() const {
    return state_ == State::Header || state_ == State::Payload;
  }

  // A sender abandons the preambles that it was about to detect. One that does not sense the
  // carrier also abandons the frame that it is receiving, unless that ends now.
  void send(const Rules& rules, Vehicle self, Ns now, Ns endNs) {
    update(rules, self, now);
    if (state_ == State::Payload && nextNs_ == now) endPayload(rules, self);
    heard_.add({now, endNs, 0, 0, self, 0, false, true});
    state_ = State::Sending;
    sendsFromNs_ = now;
    nextNs_ = endNs;
    rules.listener.notifySending(self, now, endNs);
  }

  // Forgets all, for a vehicle at which no frame is on the air.
  void restart() {
    heard_.frames.clear();
    current_ = 0;
    state_ = State::Idle;
  }

  // Forgets all, for a vehicle that is known to decode a frame that ends at this time. The frames
  // that end later must be added again. The listener learns of no earlier busy period.
  void skipTo(Ns decodedEndNs) {
    restart();
    state_ = State::Skipping;
    nextNs_ = decodedEndNs;
  }

  // Does all that happens before now.
  void update(const Rules& rules, Vehicle self, Ns now) {
    while (nextEventNs() < now) {
      if (state_ == State::Idle) {
        detectPreamble(rules, self);
      } else if (state_ == State::Header) {
        endHeader(rules, self);
      } else if (state_ == State::Payload) {
        endPayload(rules, self);
      } else if (state_ == State::Sending) {
        endSending(rules, self);
      } else {
        rules.listener.notifyPayload(self, nextNs_, nextNs_);
        becomeIdle(rules, self, rules.sensingMw);
      }
    }
  }

  // Forgets the first frames, if they were over by this time. It must not be after the last
  // update(), or after the start of a frame that will be asked about.
  void forgetUpTo(Ns timeNs) {
    std::vector<IncomingFrame>& frames = heard_.frames;
    if (current_ < frames.size()) timeNs = std::min(timeNs, frames[current_].startNs);
    const auto kept =
        std::find_if(frames.begin(), frames.begin() + current_,
                     [&](const IncomingFrame& frame) { return frame.endNs > timeNs; });
    current_ -= static_cast<std::uint32_t>(kept - frames.begin());
    frames.erase(frames.begin(), kept);
  }

  // Makes room for at least as many frames again.
  void reserve() { heard_.frames.reserve(std::bit_ceil(2 * heard_.frames.size() + 8)); }

  // Frees its memory if it holds no frame, and says whether it did.
  bool shrink() {
    if (!heard_.frames.empty()) return false;
    heard_ = {};
    return true;
  }

 private:
  enum class State : std::uint8_t { Idle, Header, Payload, Sending, Skipping };

  static constexpr double kEnergyDetectionMw = 6.309573444801943e-7;  // -62 dBm

  [[nodiscard]] Ns nextEventNs() const {
    if (state_ != State::Idle) return nextNs_;
    return current_ < heard_.frames.size() ? heard_.frames[current_].startNs + kDetectionNs
                                           : kNever;
  }

  // Each frame that finds the receiver free is judged 4 µs later, even if the channel is busy. One
  // that loses is never tried again.
  void detectPreamble(const Rules& rules, Vehicle self) {
    IncomingFrame& frame = heard_.frames[current_];
    const Ns now = frame.startNs + kDetectionNs;
    if (frame.isSensed &&
        frame.powerMw >= kDetectionSinr * (rules.noiseMw + heard_.sumMw(now, now + 1, &frame))) {
      frame.wasLocked = true;
      state_ = State::Header;
      nextNs_ = frame.startNs + kPayloadFromNs;
      return rules.listener.notifyBusy(self, now, nextNs_);
    }
    // A frame gives way to a stronger one that arrives meanwhile, and is not sensed until then.
    for (std::size_t i = ++current_; i < heard_.frames.size() && heard_.frames[i].startNs <= now;
         ++i) {
      if (heard_.frames[i].powerMw > frame.powerMw) return;
    }
    senseEnergy(rules, self, now, rules.sensingMw);
  }

  void endHeader(const Rules& rules, Vehicle self) {
    const IncomingFrame& frame = heard_.frames[current_];
    if (!survives(rules, frame, kHeaderFromNs, rules.header))
      return becomeIdle(rules, self, rules.sensingMw);
    rules.listener.notifyPayload(self, nextNs_, frame.endNs);
    state_ = State::Payload;
    nextNs_ = frame.endNs;
  }

  void endPayload(const Rules& rules, Vehicle self) {
    IncomingFrame& frame = heard_.frames[current_];
    frame.isDecoded = survives(rules, frame, kPayloadFromNs, rules.payload);
    if (!frame.isDecoded) rules.listener.notifyPayloadFailed(self, nextNs_);
    becomeIdle(rules, self, rules.sensingMw);
  }

  // A frame that arrives during the vehicle's own and outlasts it makes the receiver look at the
  // sum. Otherwise only the far higher threshold of energy detection applies.
  void endSending(const Rules& rules, Vehicle self) {
    const bool looks = std::ranges::any_of(heard_.frames, [&](const IncomingFrame& frame) {
      return frame.startNs >= sendsFromNs_ && frame.isOnAt(nextNs_);
    });
    becomeIdle(rules, self, std::max(rules.sensingMw, looks ? 0 : kEnergyDetectionMw));
  }

  // Whether the part of the frame from this far into it until now is decoded.
  [[nodiscard]] bool survives(const Rules& rules, const IncomingFrame& frame, Ns intoNs,
                              const ErrorRate& errors) const {
    const double hazard =
        heard_.hazard(frame, frame.startNs + intoNs, nextNs_, rules.noiseMw, errors);
    return hazard == 0 || drawOf(frame.bits, intoNs) < std::exp(-hazard);
  }

  // The frames that arrived while it was locked or sending are lost, however strong.
  void becomeIdle(const Rules& rules, Vehicle self, double thresholdMw) {
    state_ = State::Idle;
    while (current_ < heard_.frames.size() && heard_.frames[current_].startNs < nextNs_) ++current_;
    senseEnergy(rules, self, nextNs_, thresholdMw);
  }

  void senseEnergy(const Rules& rules, Vehicle self, Ns now, double thresholdMw) const {
    const Ns untilNs = heard_.energyEndNs(now, thresholdMw);
    if (untilNs > now) rules.listener.notifyBusy(self, now, untilNs);
  }

  Interference heard_;
  Ns nextNs_ = 0;  // when the state ends, unless it is idle
  Ns sendsFromNs_ = 0;
  std::uint32_t current_ = 0;  // the frame that it is locked to, or else the first not yet judged
  State state_ = State::Idle;
};

}  // namespace cidc
