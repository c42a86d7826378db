// SinrReceiver::judge for all who listen to a frame. They are first packed side by side, since each
// interferer costs a link to every one of them.
#pragma once

#include "loops/road/medium.h"
#include "radio/road/link_batch.h"
#include "radio/road/outcome.h"

namespace cidc::CIDC_ISA {

class Listeners {
 public:
  Listeners(const NodeLayout& layout, const SinrRule& rule, const LinkBatch& links)
      : layout_(layout), rule_(rule), links_(links) {}

  void renumber() {
    const std::size_t room = 64 * (spanOf(layout_) + 1);
    for (auto* array : {&xMm_, &yMm_}) array->assign(room, 0);
    for (auto* array : {&vehicles_, &places_, &draws_}) array->assign(room, 0);
    for (auto* array : {&ownMw_, &needs_}) array->assign(room, 0);
    for (auto* array : {&sumMw_, &worstMw_}) array->assign(room, 0);
    fates_.assign(room, 0);
  }

  // Fills in `decoded` and the losses to Noise and Direct, in range or not. `others` overlap the
  // signal, and are sorted.
  void judge(const Frame& frame, const Signal& signal, const float* powersMw,
             std::span<const Signal> others, Outcome& outcome) {
    const Snapshot& places = layout_.block->during(frame.tick);
    const auto listening = [&](std::size_t w) {
      return frame.causes[w].sensed & ~frame.causes[w].sending & ~frame.senderIn(w);
    };
    size_ = 0;
    for (const std::size_t w : columnsOf(layout_.span)) {
      outcome.lost[Noise][w] = outcome.lost[Direct][w] = 0;
      outcome.decoded[w] = listening(w) & ~frame.causes[w].spoiled;
      pack(places, frame.window[w], w, outcome.decoded[w], powersMw);
    }
    const std::size_t tuned = size_;
    for (const std::size_t w : columnsOf(layout_.span))
      pack(places, frame.window[w], w, listening(w) & frame.causes[w].spoiled, powersMw);

    // Those who are tuned to another frame lose this one anyway, so only the cause is open.
    const bool mayBeDirect = std::ranges::any_of(
        others, [&](const Signal& other) { return rule_.isDirect(signal, other); });
    drawNeeds(signal);
    interfere(others, first(mayBeDirect ? size_ : tuned));
    decide();
    for (std::size_t from = 0; from < size_; from += 64) {
      const auto upTo = [&](std::size_t end) {
        return end >= from + 64 ? ~Word{0} : end <= from ? 0 : (Word{1} << (end - from)) - 1;
      };
      const Word noise = planeOf(&fates_[from], 0) & upTo(size_);
      const Word failed = (planeOf(&fates_[from], 1) | ~upTo(tuned)) & upTo(size_);
      forEachNode(noise, from / 64,
                  [&](Node i) { outcome.lost[Noise][places_[i] / 64] |= bitOf(places_[i]); });
      forEachNode(failed & upTo(tuned), from / 64,
                  [&](Node i) { outcome.decoded[places_[i] / 64] &= ~bitOf(places_[i]); });
      if (mayBeDirect) classify(signal, others, failed & ~noise, from, outcome);
    }
  }

 private:
  [[nodiscard]] Receivers first(std::size_t count) const {
    return {xMm_.data(), yMm_.data(), vehicles_.data(),
            (count + Receivers::kBlock - 1) / Receivers::kBlock};
  }

  void pack(const Snapshot& places, std::size_t word, std::size_t column, Word nodes,
            const float* powersMw) {
    if (nodes == 0) return;
    packWhere(nodes,
              {&places.xMm[64 * word], &places.yMm[64 * word], layout_.vehicle + 64 * word,
               powersMw + 64 * column},
              {&xMm_[size_], &yMm_[size_], &vehicles_[size_], &ownMw_[size_]}, &places_[size_],
              64 * column);
    size_ += static_cast<std::size_t>(std::popcount(nodes));
  }

  // The SINR that each needs.
  void drawNeeds(const Signal signal) {
    const std::size_t count = first(size_).blocks * Receivers::kBlock;
    const Vehicle* __restrict vehicles = vehicles_.data();
    std::uint32_t* __restrict draws = draws_.data();
    float* __restrict needs = needs_.data();
    for (std::size_t i = 0; i < count; ++i) draws[i] = SinrRule::needOf(signal, vehicles[i]);
    for (const std::size_t i : OneByOne(count)) needs[i] = rule_.neededSinr(draws[i]);
  }

  void interfere(std::span<const Signal> others, const Receivers& to) {
    stride_ = to.blocks * Receivers::kBlock;
    othersMw_.resize(std::max(othersMw_.size(), others.size() * stride_ + 1));
    for (std::size_t i = 0; i < others.size(); ++i)
      links_.powers(others[i], to, &othersMw_[i * stride_]);
    for (std::size_t from = 0; from < stride_; from += Receivers::kBlock)
      std::fill_n(&worstMw_[from], Receivers::kBlock, 0);
    double* __restrict sumMw = sumMw_.data();
    double* __restrict worstMw = worstMw_.data();
    const std::size_t count = to.blocks * Receivers::kBlock;
    SinrRule::forEachPeak(
        others,
        [&](std::size_t other) {
          const float* powersMw = &othersMw_[other * count];
          for (std::size_t i = 0; i < count; ++i) sumMw[i] += powersMw[i];
        },
        [&] {
          for (std::size_t i = 0; i < count; ++i)
            worstMw[i] = std::max(worstMw[i], std::exchange(sumMw[i], 0));
        });
  }

  // Bit 0 for a loss to noise alone, and bit 1 for one with the interference too.
  void decide() {
    const SinrRule rule = rule_;
    const float* __restrict needs = needs_.data();
    const float* __restrict ownMw = ownMw_.data();
    const double* __restrict worstMw = worstMw_.data();
    std::uint8_t* __restrict fates = fates_.data();
    const std::size_t count = (size_ + 63) / 64 * 64;
    for (std::size_t i = 0; i < count; ++i) {
      fates[i] = (rule.fails(needs[i], ownMw[i], 0) ? 1 : 0) |
                 (rule.fails(needs[i], ownMw[i], worstMw[i]) ? 2 : 0);
    }
  }

  [[gnu::noinline]] void classify(const Signal& signal, std::span<const Signal> others,
                                  Word spoiled, std::size_t from, Outcome& outcome) {
    isDirect_.clear();
    for (const Signal& other : others) isDirect_.push_back(rule_.isDirect(signal, other) ? 1 : 0);
    forEachNode(spoiled, from / 64, [&](Node i) {
      std::size_t strongest = 0;
      for (std::size_t other = 1; other < others.size(); ++other) {
        strongest =
            othersMw_[other * stride_ + i] > othersMw_[strongest * stride_ + i] ? other : strongest;
      }
      if (worstMw_[i] > 0 && isDirect_[strongest] != 0)
        outcome.lost[Direct][places_[i] / 64] |= bitOf(places_[i]);
    });
  }

  const NodeLayout& layout_;
  const SinrRule& rule_;
  const LinkBatch& links_;
  std::size_t size_ = 0;
  AlignedVector<std::int32_t> xMm_;
  AlignedVector<std::int32_t> yMm_;
  AlignedVector<Vehicle> vehicles_;
  AlignedVector<std::uint32_t> places_;  // in the frame's row
  AlignedVector<std::uint32_t> draws_;
  AlignedVector<float> ownMw_;
  AlignedVector<float> needs_;
  AlignedVector<double> sumMw_;  // zero between uses
  AlignedVector<double> worstMw_;
  AlignedVector<std::uint8_t> fates_;
  AlignedVector<float> othersMw_;  // [other * stride_ + listener]
  std::size_t stride_ = 0;
  std::vector<std::uint8_t> isDirect_;  // by other
};

}  // namespace cidc::CIDC_ISA
