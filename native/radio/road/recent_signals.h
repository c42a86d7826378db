// The signals of the frames in the medium and of those that overlap them, by the frames' numbers.
#pragma once

#include "radio/road/link_powers.h"

namespace cidc::CIDC_ISA {

class RecentSignals {
 public:
  RecentSignals(const Scenario& scenario, const NodeLayout& layout, const LinkBatch& links)
      : layout_(layout),
        links_(links),
        ringMm_(scenario.mobility.ringMm),
        mattersMm_(
            static_cast<float>(scenario.radio.farthestMm() + scenario.radio.sensingMm + 10)) {}

  // The oldest frame in the medium started at `neededFromNs`.
  void add(const Signal& signal, Ns neededFromNs) {
    while (oldest_ != next_ && signals_[oldest_].endNs <= neededFromNs) ++oldest_;
    signals_.add(oldest_) = signal;
    powers_.add(oldest_).reset(layout_.span);
    ++next_;
  }

  const Signal& operator[](std::uint32_t number) { return signals_[number]; }

  // As LinkPowers::at.
  const float* powersMw(std::uint32_t number, std::int64_t tick, std::uint32_t word) {
    return powers_[number].at(links_, signals_[number], *layout_.block, tick, word);
  }

  // The others that overlap this one and can reach a vehicle that senses it, sorted by their
  // signals.
  std::span<const std::uint32_t> interferersOf(std::uint32_t own) {
    const Signal signal = signals_[own];
    if (found_.size() < next_ - oldest_) found_.resize(next_ - oldest_);
    std::size_t count = 0;
    for (std::uint32_t number = oldest_; number != next_; ++number) {
      const Signal& other = signals_[number];
      // Which ones do is hard to predict, so nothing branches on it.
      found_[count] = number;
      count += static_cast<std::size_t>(
          int{number != own} & int{other.startNs < signal.endNs} &
          int{signal.startNs < other.endNs} &
          int{squaredDistanceMm2(other.from, signal.from, ringMm_) <= mattersMm_ * mattersMm_});
    }
    // Only those that start together may be out of order.
    for (std::size_t i = 1; i < count; ++i) {
      for (std::size_t at = i; at > 0 && signals_[found_[at]] < signals_[found_[at - 1]]; --at)
        std::swap(found_[at], found_[at - 1]);
    }
    return {found_.data(), count};
  }

  void renumber() {
    for (std::uint32_t number = oldest_; number != next_; ++number)
      powers_[number].reset(layout_.span);
  }

 private:
  const NodeLayout& layout_;
  const LinkBatch& links_;
  std::int32_t ringMm_;
  float mattersMm_;
  PerFrame<Signal> signals_;
  PerFrame<LinkPowers> powers_;
  std::uint32_t oldest_ = 0;
  std::uint32_t next_ = 0;
  std::vector<std::uint32_t> found_;
};

}  // namespace cidc::CIDC_ISA
