// The signals of the frames in the medium and of those that overlap them, by the frames' numbers.
#pragma once

#include "radio/road/catchments.h"
#include "radio/road/link_batch.h"
#include "radio/road/link_powers.h"

namespace cidc::CIDC_ISA {

class RecentSignals {
 public:
  RecentSignals(const Round& round, const NodeLayout& layout, const LinkBatch& links)
      : layout_(layout),
        links_(links),
        ringMm_(round.scenario.mobility.ringMm),
        farthestMm_(round.scenario.radio.farthestMm()),
        mattersMm2_(
            std::pow(static_cast<float>(farthestMm_ + round.scenario.radio.sensingMm + 10), 2.0F)),
        repeats_(round.isUniform && !round.scenario.mobility.moves() &&
                 round.scenario.radio.lasts()) {}

  // The oldest frame in the medium started at `neededFromNs`.
  void add(const Signal& signal, Node sender, Ns neededFromNs) {
    while (oldest_ != next_ && signals_[oldest_].signal.endNs <= neededFromNs) ++oldest_;
    signals_.add(oldest_) = {signal, isBySender_ ? sender : next_, sender / 64};
    if (++next_ - oldest_ > found_.size()) [[unlikely]]
      makeRoom();
  }

  const Signal& operator[](std::uint32_t number) { return signals_[number].signal; }

  // A signal's power at the nodes of a tile, where they are in this tick. The powers stay until the
  // next call for that signal.
  const float* powersMw(std::uint32_t number, std::int64_t tick, std::uint32_t word) {
    const Sent& sent = signals_[number];
    const LinkPowers::Tile tile = powers_.find(sent.id, sent.word, tick, word);
    if (!tile.isKnown) links_.powers(sent.signal, layout_.block->during(tick), word, tile.powersMw);
    return tile.powersMw;
  }

  // The same for each of those that interferersOf() gave last.
  const float* const* interferersMw(std::int64_t tick, std::uint32_t word) {
    const Snapshot& places = layout_.block->during(tick);
    const Catchment catchment = catchments_.of(places, tick, word);
    // Each loop lists those that the next must look at, with no branch that is hard to predict.
    std::size_t near = 0;
    for (const std::size_t i : OneByOne(count_)) {
      foundMw_[i] = silenceMw_.data();
      listed_[near] = i;
      const float apartMm2 = squaredDistanceMm2((*this)[found_[i]].from, catchment.centre, ringMm_);
      near += apartMm2 <= catchment.radiusMm2 ? 1 : 0;
    }
    std::size_t unknown = 0;
    for (const std::size_t i : std::span(listed_).first(near)) {
      const Sent& sent = signals_[found_[i]];
      const LinkPowers::Tile tile = powers_.find(sent.id, sent.word, tick, word);
      foundMw_[i] = tile.powersMw;
      listed_[unknown] = i;
      unknown += tile.isKnown ? 0 : 1;
    }
    for (const std::size_t i : std::span(listed_).first(unknown))
      links_.powers((*this)[found_[i]], places, word, foundMw_[i]);
    return foundMw_.data();
  }

  // The others that overlap this one and can reach a vehicle that senses it, sorted by their
  // signals.
  std::span<const std::uint32_t> interferersOf(std::uint32_t own) {
    const Signal signal = (*this)[own];
    std::size_t count = 0;
    // Which ones do is hard to predict, so nothing branches on it.
    for (std::uint32_t number = oldest_; number != next_; ++number) {
      const Signal& other = (*this)[number];
      found_[count] = number;
      count += static_cast<std::size_t>(
          int{squaredDistanceMm2(other.from, signal.from, ringMm_) <= mattersMm2_});
    }
    const std::size_t near = std::exchange(count, 0);
    bool isSorted = true;
    Ns lastStartNs = -kNever;
    for (const std::uint32_t number : std::span(found_).first(near)) {
      const Signal& other = (*this)[number];
      found_[count] = number;
      count += static_cast<std::size_t>(int{number != own} & int{other.startNs < signal.endNs} &
                                        int{signal.startNs < other.endNs});
      isSorted &= std::exchange(lastStartNs, other.startNs) != other.startNs;
    }
    if (!isSorted) sort(count);
    count_ = count;
    return {found_.data(), count};
  }

  void renumber() {
    catchments_.renumber(layout_);
    isBySender_ =
        repeats_ && LinkPowers::bytesFor(layout_.size, layout_.span) <= RadioSpec::kMostKeptBytes;
    if (isBySender_) powers_.reset(layout_.size, layout_.span);
    makeRoom();
  }

 private:
  struct Sent {
    Signal signal;
    std::uint32_t id;    // in the cache of powers
    std::uint32_t word;  // of its sender when it started
  };

  [[gnu::noinline]] void makeRoom() {
    found_.resize(std::bit_ceil(next_ - oldest_));
    foundMw_.resize(found_.size());
    listed_.resize(found_.size());
    if (!isBySender_) powers_.reset(found_.size(), layout_.span);
  }

  // Only those that start together may be out of order.
  [[gnu::noinline]] void sort(std::size_t count) {
    for (std::size_t i = 1; i < count; ++i) {
      for (std::size_t at = i; at > 0 && (*this)[found_[at]] < (*this)[found_[at - 1]]; --at)
        std::swap(found_[at], found_[at - 1]);
    }
  }

  const NodeLayout& layout_;
  const LinkBatch& links_;
  std::int32_t ringMm_;
  std::int32_t farthestMm_;
  float mattersMm2_;         // between two senders, squared
  bool repeats_;             // each frame of a sender has the same powers
  bool isBySender_ = false;  // they are kept from one frame to the next
  Catchments catchments_{ringMm_, farthestMm_};
  std::array<float, 64> silenceMw_{};
  PerFrame<Sent> signals_;
  LinkPowers powers_;
  std::uint32_t oldest_ = 0;
  std::uint32_t next_ = 0;
  std::size_t count_ = 0;  // of the interferers, which these three are for
  std::vector<std::uint32_t> found_;
  std::vector<float*> foundMw_;
  std::vector<std::size_t> listed_;
};

}  // namespace cidc::CIDC_ISA
