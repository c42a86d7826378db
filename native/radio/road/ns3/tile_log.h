// The recent frames that reach one tile, in the order of their starts. A *member* is one of the
// tile's 64 nodes, numbered by its bit.
#pragma once

#include "radio/road/ns3/verdict.h"

namespace cidc::CIDC_ISA {

// Where the members are during one tick. The log keeps a copy, since it outlasts the ticks.
struct TilePlaces {
  std::int64_t tick;
  std::array<Point, 64> places;
  Point centre;
  float radiusMm;  // of a circle around all who are present
};

// A frame at the members of one tile.
struct TileFrame {
  Word reached;  // those at whom it has any power
  Word sensed;
  Word sender;      // if it is a member
  Word mayStartAt;  // those whose Ns3Phy may skip to its start, or to its end; none until it ends
  Word mayEndAt;
  Ns firstNs;  // it arrives at no member before this, or after the next
  Ns lastNs;
  Ns lengthNs;
  std::size_t overlapsFrom;  // all frames before this one were over when it was sent
  Ns silentFromNs;           // when all earlier frames are over
  Signal signal;
  const TilePlaces* places;
  Verdict locked;  // its preamble is detected
  Verdict held;    // and its header decoded
  Word decoded;    // once it has ended, all who may have decoded it
  bool isJudged;   // `locked` and `held` are as close as they will get

  [[nodiscard]] Ns overNs() const { return lastNs + lengthNs; }
};

class TileLog {
 public:
  using Powers = std::array<float, 64>;

  // The frames from before the log are over at `overNs`.
  TileLog(const Scenario& scenario, const Vehicle* members, Ns overNs)
      : overNs_(overNs),
        longestFlightNs_(longestFlightNs(scenario)),
        ringMm_(scenario.mobility.ringMm),
        hasPowers_(scenario.radio.hasPowers()) {
    std::copy_n(members, 64, vehicles_.begin());
    for (unsigned i = 0; i < 64; ++i) numbers_[i] = scenario.mobility.numberOf(members[i]);
  }

  // To anyone within reach.
  static Ns longestFlightNs(const Scenario& scenario) {
    return flightNsOver(static_cast<float>(scenario.reachMm())) + 1;
  }

  // Frames keep their indexes as earlier ones are dropped.
  [[nodiscard]] std::size_t begin() const { return begin_; }
  [[nodiscard]] std::size_t end() const { return end_; }
  [[nodiscard]] bool isFull() const { return end_ - begin_ == frames_.size(); }
  TileFrame& operator[](std::size_t index) { return frames_[index & mask_]; }
  const TileFrame& operator[](std::size_t index) const { return frames_[index & mask_]; }

  [[nodiscard]] Vehicle vehicle(unsigned member) const { return vehicles_[member]; }
  // In the whole scene.
  [[nodiscard]] Vehicle number(unsigned member) const { return numbers_[member]; }

  // They are 0 at those whom the frame does not reach. Those of end() are for the next frame.
  float* powersMw(std::size_t index) { return powersMw_[index & mask_].data(); }
  [[nodiscard]] float powerMw(std::size_t index, unsigned member) const {
    if (hasPowers_) return powersMw_[index & mask_][member];
    return static_cast<float>(((*this)[index].reached >> member) & 1U) * Disk::kPowerMw;
  }

  [[nodiscard]] float distanceTo(const TileFrame& frame, unsigned member) const {
    return distanceMm(frame.signal.from, frame.places->places[member], ringMm_);
  }
  [[nodiscard]] Ns arrivalNs(const TileFrame& frame, unsigned member) const {
    return frame.signal.startNs + flightNsOver(distanceTo(frame, member));
  }

  // The members at whom all frames before this one were over by that time.
  [[nodiscard]] Word silentBefore(std::size_t index, Ns timeNs) const {
    Word members = ~Word{0};
    for (std::size_t i = index; (*this)[i].silentFromNs > timeNs;) {
      if (i-- == begin_) return 0;
      if ((*this)[i].overNs() > timeNs) members &= ~((*this)[i].reached | (*this)[i].sender);
    }
    return members;
  }

  // The index of a frame that the log has, or else end().
  [[nodiscard]] std::size_t find(Vehicle sender, Ns startNs) const {
    for (std::size_t i = end_; i-- > begin_ && (*this)[i].signal.startNs >= startNs;) {
      if ((*this)[i].signal.sender == sender && (*this)[i].signal.startNs == startNs) return i;
    }
    return end_;
  }

  // Must come before add().
  void locate(const Snapshot& now, std::int64_t tick, std::size_t word) {
    if (newest_ == nullptr || newest_->tick != tick) [[unlikely]]
      copyPlaces(now, tick, word);
  }

  // The log must not be full.
  TileFrame& add(const Signal& signal, Word reached, Word sensed, Word sender) {
    while (onAir_ < end_ && (*this)[onAir_].overNs() <= signal.startNs) ++onAir_;
    constexpr auto kNsPerMm = static_cast<float>(1 / kLightMmPerNs);
    constexpr Ns kRoundingNs = 4;
    const float apartMm = exactDistanceMm(signal.from, newest_->centre, ringMm_);
    const auto leastNs = static_cast<Ns>((apartMm - newest_->radiusMm) * kNsPerMm) - kRoundingNs;
    const auto mostNs = static_cast<Ns>((apartMm + newest_->radiusMm) * kNsPerMm) + kRoundingNs;
    TileFrame& frame = (*this)[end_++];
    frame.reached = reached;
    frame.sensed = frame.decoded = sensed;
    frame.sender = sender;
    frame.mayStartAt = frame.mayEndAt = 0;
    frame.firstNs = signal.startNs + std::max<Ns>(leastNs, 0);
    frame.lastNs = signal.startNs + std::min(mostNs, longestFlightNs_);
    frame.lengthNs = signal.endNs - signal.startNs;
    frame.overlapsFrom = onAir_;
    frame.silentFromNs = std::exchange(overNs_, std::max(overNs_, frame.overNs()));
    frame.signal = signal;
    frame.places = newest_;
    frame.locked = frame.held = {0, sensed};
    frame.isJudged = sensed == 0;
    prefetch(&(*this)[end_]);
    if (hasPowers_) prefetch(powersMw(end_), 64);
    return frame;
  }

  // This member starts to send while it receives a frame. TileJudge does not allow for that, so
  // what becomes of the frames on the air stays open.
  [[gnu::noinline]] void abandon(Word member) {
    for (std::size_t i = onAir_; i < end_; ++i) {
      TileFrame& frame = (*this)[i];
      frame.locked.sure &= ~member;
      frame.held.sure &= ~member;
      frame.isJudged = true;
    }
  }

  // Some frames must remain.
  void dropBefore(std::size_t index) {
    begin_ = index;
    onAir_ = std::max(onAir_, index);
    while (&places_.front() != (*this)[index].places) places_.pop_front();
  }

  // In half of the least size, nearly every member decodes a frame. Weak frames take most of the
  // room on a physical radio.
  [[gnu::noinline]] void grow() {
    const std::size_t size = std::max<std::size_t>(hasPowers_ ? 128 : 64, 2 * frames_.size());
    const auto move = [&](auto& ring) {
      const auto old = std::exchange(ring, std::decay_t<decltype(ring)>(size));
      for (std::size_t i = begin_; i < end_; ++i) ring[i & (size - 1)] = old[i & mask_];
    };
    move(frames_);
    if (hasPowers_) move(powersMw_);
    mask_ = size - 1;
  }

 private:
  [[gnu::noinline]] void copyPlaces(const Snapshot& now, std::int64_t tick, std::size_t word) {
    TilePlaces& copy = places_.emplace_back();
    copy.tick = tick;
    constexpr std::int32_t kMost = std::numeric_limits<std::int32_t>::max();
    Point low{kMost, kMost};
    Point high{-kMost, -kMost};
    forEachNode(now.present.word(word), word, [&](Node node) {
      const Point place = copy.places[node % 64] = now.place(node);
      low = {std::min(low.xMm, place.xMm), std::min(low.yMm, place.yMm)};
      high = {std::max(high.xMm, place.xMm), std::max(high.yMm, place.yMm)};
    });
    copy.centre = {std::midpoint(low.xMm, high.xMm), std::midpoint(low.yMm, high.yMm)};
    copy.radiusMm = exactDistanceMm(copy.centre, high, 0);
    newest_ = &copy;
  }

  AlignedVector<TileFrame> frames_;  // these two are rings
  AlignedVector<Powers> powersMw_;
  std::size_t mask_ = 0;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  std::size_t onAir_ = 0;  // the first frame that may still be on the air
  Ns overNs_;
  const TilePlaces* newest_ = nullptr;
  Ns longestFlightNs_;
  std::int32_t ringMm_;
  bool hasPowers_;  // on the disk, `reached` says all about powers
  std::list<TilePlaces> places_;
  std::array<Vehicle, 64> vehicles_;
  std::array<Vehicle, 64> numbers_;
};

}  // namespace cidc::CIDC_ISA
