// The sums about ordered pairs: update delay, peak age, blind spots and mean age.
//
// A pair has its history for as long as it is in range. The warm-up and the zone decide only which
// part of its time counts.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "metrics/tally.h"

namespace cidc {

// The last message that a receiver had from a sender. Before the first one, when they met.
struct LastMessage {
  static constexpr Ns kNone = -kNever;
  Ns heardNs = 0;
  Ns generatedNs = kNone;

  // When the age of what the receiver knows was zero.
  [[nodiscard]] Ns bornNs() const { return generatedNs == kNone ? heardNs : generatedNs; }
};

// It collects silences, and adds them up several at a time, which is vector code. Times are below
// 2^53, so doubles hold them exactly.
class PairSums {
 public:
  // For `lagNs`, where pairs part or stop counting.
  static constexpr Ns kNoMessage = -1;

  // Says where the sums that are pooled over rounds go. Call it before anything else.
  void poolInto(Pooled& pooled) { pooled_ = &pooled; }

  // These pairs' silence ends now, with a message that is reported `lagNs` too late. Their
  // sender has counted since `fromNs`, which is kNever if it does not.
  void ended(std::int64_t pairs, LastMessage last, Ns fromNs, Ns now, Ns lagNs) {
    fromNs_[size_] = static_cast<double>(fromNs);
    pairs_[size_] = static_cast<double>(pairs);
    nowNs_[size_] = static_cast<double>(now);
    heardNs_[size_] = static_cast<double>(last.heardNs);
    generatedNs_[size_] = static_cast<double>(last.generatedNs);
    lagNs_[size_] = static_cast<double>(lagNs);
    size_ += pairs != 0 ? 1 : 0;
  }

  // Its whole length, if any of it counts.
  [[nodiscard]] static Ns silenceNs(LastMessage last, Ns fromNs, Ns now) {
    return now > fromNs ? now - last.heardNs : 0;
  }

  // The owner must call flush() whenever this is true. That can then use its vector instructions.
  [[nodiscard]] bool isFull() const { return size_ >= kRoom - kWidth; }

  void flush() {
    for (; size_ % kWidth != 0; ++size_) pairs_[size_] = 0;
    auto sums = sums_;
    for (std::size_t first = 0; first < size_; first += kWidth) {
#pragma GCC unroll 1
      for (std::size_t i = 0; i < kWidth; ++i) {
        const double pairs = pairs_[first + i];
        const double fromNs = fromNs_[first + i];
        const double nowNs = nowNs_[first + i];
        const double heardNs = heardNs_[first + i];
        const double generatedNs = generatedNs_[first + i];
        const double lagNs = lagNs_[first + i];
        const bool isHeard = generatedNs > static_cast<double>(LastMessage::kNone);
        const double sinceNs = heardNs > fromNs ? heardNs : fromNs;
        const double lengthNs = nowNs > sinceNs ? nowNs - sinceNs : 0;
        const double ageNs = nowNs - (isHeard ? generatedNs : heardNs);
        const double updates = (isHeard & (lagNs >= 0) & (nowNs >= fromNs)) ? pairs : 0;
        const double area = pairs * lengthNs * (2 * ageNs - lengthNs) / 2;
        const double coarse = (area + kCoarsener) - kCoarsener;
        sums[CoarseAge][i] += coarse;
        sums[FineAge][i] += area - coarse;
        sums[Updates][i] += updates;
        sums[UpdateDelay][i] += updates * (nowNs - heardNs);
        sums[PeakAge][i] += updates * (ageNs - lagNs);
        updates_[first + i] = updates;
#pragma GCC unroll 8
        for (std::size_t t = 0; t < kBlindThresholdsNs.size(); ++t) {
          const double beyondNs = nowNs - heardNs - static_cast<double>(kBlindThresholdsNs[t]);
          const double excessNs = beyondNs < lengthNs ? beyondNs : lengthNs;
          sums[Blind + t][i] += pairs * (excessNs > 0 ? excessNs : 0);
        }
      }
    }
    sums_ = sums;
    poolUpdateDelays();
    size_ = 0;
  }

  // After flush().
  void addTo(Tally& tally) const {
    const auto total = [&](std::size_t sum) {
      return std::accumulate(sums_[sum].begin(), sums_[sum].end(), 0.0);
    };
    tally.updates += total(Updates);
    tally.updateDelaySumNs += total(UpdateDelay);
    tally.peakAgeSumNs += total(PeakAge);
    tally.ageNsNs += {total(CoarseAge), total(FineAge)};
    for (std::size_t t = 0; t < tally.blindNs.size(); ++t) tally.blindNs[t] += total(Blind + t);
  }

 private:
  static constexpr double kCoarsener = 0x1.8p88;  // rounds to a multiple of 2^36
  static constexpr std::size_t kWidth = 8;
  static constexpr std::size_t kRoom = 136;
  enum Sum : std::uint8_t { CoarseAge, FineAge, Updates, UpdateDelay, PeakAge, Blind };

  // As delayBucket(), in a form that becomes vector code. From 256 us on, a bucket is the exponent
  // of a double with the first eight bits of its mantissa. Shorter delays are spread over the
  // octave below that.
  static std::uint64_t bucketOf(double delayNs) {
    constexpr double kFirst = 128;
    constexpr double kLast = 0x1.ffp39;
    // Half a nanosecond keeps the product's rounding away from the edge of a bucket.
    const double us = (delayNs + 0.5) * 1e-3;
    const double key = std::min(std::max(us, kFirst + (us > 0 ? us / 2 : 0)), kLast);
    return (std::bit_cast<std::uint64_t>(key) - std::bit_cast<std::uint64_t>(kFirst)) >> 44;
  }

  // In two loops, since only the first can become vector code.
  void poolUpdateDelays() {
    const std::size_t size = size_;
    for (std::size_t i = 0; i < size; ++i) buckets_[i] = bucketOf(nowNs_[i] - heardNs_[i]);
    std::uint64_t* counts = pooled_->updateDelays.data();
    for (std::size_t i = 0; i < size; ++i)
      counts[buckets_[i]] += static_cast<std::uint64_t>(static_cast<std::int64_t>(updates_[i]));
  }

  using Column = std::array<double, kRoom>;
  alignas(64) Column pairs_{};
  Column fromNs_{};
  Column nowNs_{};
  Column heardNs_{};
  Column generatedNs_{};
  Column lagNs_{};
  Column updates_{};  // those of the pairs whose reception counts as an update
  std::array<std::uint64_t, kRoom> buckets_{};
  std::array<std::array<double, kWidth>, Blind + kBlindThresholdsNs.size()> sums_{};
  Pooled* pooled_ = nullptr;
  std::uint32_t size_ = 0;
};

}  // namespace cidc
