#include "mobility/mobility.h"

#include <algorithm>
#include <stdexcept>

namespace cidc {
namespace {

constexpr Ns kNsPerMs = 1'000'000;

std::int32_t between(std::int32_t from, std::int32_t to, double share) {
  return static_cast<std::int32_t>(from + (to - from) * share + 0.5);  // NOLINT: never negative
}

// Over a longer step a vehicle is taken to drive just as the trace says.
constexpr std::int32_t kLongestNoisyStepMs = 2000;

double median(double a, double b, double c) {
  return std::clamp(c, std::min(a, b), std::max(a, b));
}

Velocity even(Velocity velocity) {
  const auto rounded = [](double mmPerS) {
    return 2.0 * static_cast<std::int32_t>(std::clamp(mmPerS, -2e9, 2e9) / 2 +
                                           std::copysign(0.5, mmPerS));
  };
  return {rounded(velocity.xMmPerS), rounded(velocity.yMmPerS)};
}

void require(bool condition) {
  if (!condition) throw std::invalid_argument("the mobility arrays do not fit together");
}

}  // namespace

void Mobility::check() const {
  require(!firstSample.empty() && firstSample.front() == 0 && firstSample.back() == xMm.size());
  require(yMm.size() == xMm.size());
  require(layout != Layout::Tracks || timeMs.size() == xMm.size());
  require(layout != Layout::Ring || (speedMmPerS.size() == size() && ringMm > 0));
  for (std::size_t v = 0; v < size(); ++v) {
    require(firstSample[v] < firstSample[v + 1] && firstSample[v + 1] <= xMm.size());
    for (std::size_t s = firstSample[v] + 1; s < firstSample[v + 1]; ++s) {
      require(layout == Layout::Tracks && timeMs[s - 1] < timeMs[s]);
    }
  }
  for (std::size_t s = 0; s < xMm.size(); ++s) require(xMm[s] >= 0 && yMm[s] >= 0);
}

Stay Track::stay() const {
  const Mobility& m = *mobility_;
  if (m.layout != Mobility::Layout::Tracks) return {0, timing_->ticks};
  const Ns firstNs = m.timeMs[m.firstSample[vehicle_]] * kNsPerMs;
  const Ns lastNs = m.timeMs[m.firstSample[vehicle_ + 1] - 1] * kNsPerMs;
  if (lastNs <= 0) return {};
  const Ns fromNs = firstNs > 0 ? firstNs + m.leadInNs : 0;
  const Ns toNs = lastNs + m.leadInNs;
  // The end of the run may cut the last tick short.
  return {ceilDiv(fromNs, timing_->tickNs),
          toNs >= timing_->runNs ? timing_->ticks : toNs / timing_->tickNs};
}

inline std::uint32_t Track::seek(Ns now) {
  const std::int32_t* timeMs = mobility_->timeMs.data();
  const std::int64_t nowMs = now / kNsPerMs;
  const auto holds = [&](std::uint32_t s) { return timeMs[s] <= nowMs && nowMs < timeMs[s + 1]; };
  if (holds(sample_)) return sample_;
  // Most traces have even steps, so guess before searching.
  const std::int64_t first = mobility_->firstSample[vehicle_];
  const std::int64_t last = mobility_->firstSample[vehicle_ + 1] - 1;
  const double steps = static_cast<double>(nowMs - timeMs[sample_]) /
                       (static_cast<double>(timeMs[sample_ + 1]) - timeMs[sample_]);
  sample_ = static_cast<std::uint32_t>(
      std::clamp(static_cast<std::int64_t>(sample_ + steps), first, last - 1));
  if (holds(sample_)) return sample_;
  return sample_ = static_cast<std::uint32_t>(
             std::upper_bound(timeMs + first, timeMs + last, nowMs) - timeMs - 1);
}

Point Track::placeAt(Ns timeNs) {
  const Mobility& m = *mobility_;
  std::uint32_t s = sample_;
  if (m.layout == Mobility::Layout::Ring) {
    const double driven =
        m.speedMmPerS[vehicle_] * (static_cast<double>(timeNs - m.leadInNs) * 1e-9);
    const std::int64_t x = (m.xMm[s] + std::llround(driven)) % m.ringMm;
    return {static_cast<std::int32_t>(x < 0 ? x + m.ringMm : x), m.yMm[s]};
  }
  if (m.layout != Mobility::Layout::Tracks) return {m.xMm[s], m.yMm[s]};

  const Ns now = traceNs(timeNs);
  s = seek(now);
  const Ns before = m.timeMs[s] * kNsPerMs;
  if (before == now) return {m.xMm[s], m.yMm[s]};
  const double share =
      static_cast<double>(now - before) / static_cast<double>(m.timeMs[s + 1] * kNsPerMs - before);
  return {between(m.xMm[s], m.xMm[s + 1], share), between(m.yMm[s], m.yMm[s + 1], share)};
}

Velocity Track::meanVelocity(std::int64_t tick) {
  const Ns fromNs = tick * timing_->tickNs;
  if (mobility_->layout != Mobility::Layout::Tracks) return velocityAt(fromNs);
  const Ns toNs = std::min(fromNs + timing_->tickNs, timing_->runNs);
  const Point from = placeAt(fromNs);
  const Point to = placeAt(toNs);
  const double perS = kNsPerS / static_cast<double>(toNs - fromNs);
  return even({(to.xMm - from.xMm) * perS, (to.yMm - from.yMm) * perS});
}

// A chord spans a second and at least two steps, which evens out rounding. The median of three
// adjacent chords drops a jump, such as SUMO's change of lane, and keeps a bend or a change of
// speed.
Velocity Track::velocityAt(Ns timeNs) {
  const Mobility& m = *mobility_;
  if (m.layout == Mobility::Layout::Ring) return even({m.speedMmPerS[vehicle_], 0});
  if (m.layout != Mobility::Layout::Tracks) return {};
  const std::int64_t s = seek(traceNs(timeNs));
  const std::int32_t stepMs = m.timeMs[s + 1] - m.timeMs[s];
  const std::int64_t first = m.firstSample[vehicle_];
  const std::int64_t last = m.firstSample[vehicle_ + 1] - 1;
  const auto chord = [&](std::int64_t from, std::int64_t steps) -> Velocity {
    from = std::clamp(from, first, last - steps);
    const double perS = 1000.0 / (m.timeMs[from + steps] - m.timeMs[from]);
    return {(m.xMm[from + steps] - m.xMm[from]) * perS, (m.yMm[from + steps] - m.yMm[from]) * perS};
  };
  if (stepMs > kLongestNoisyStepMs) return even(chord(s, 1));
  const std::int64_t steps = std::min<std::int64_t>(std::max(2, 1000 / stepMs), last - first);
  const auto around = [&](std::int64_t sample) -> Velocity {
    const std::int64_t from = sample - steps / 2;
    const Velocity a = chord(from - steps, steps);
    const Velocity b = chord(from, steps);
    const Velocity c = chord(from + steps, steps);
    return {median(a.xMmPerS, b.xMmPerS, c.xMmPerS), median(a.yMmPerS, b.yMmPerS, c.yMmPerS)};
  };
  const Velocity before = around(s);
  const Ns pastNs = traceNs(timeNs) - m.timeMs[s] * kNsPerMs;
  if (pastNs == 0) return even(before);
  const Velocity after = around(s + 1);
  const double share = static_cast<double>(pastNs) / static_cast<double>(stepMs * kNsPerMs);
  return even({before.xMmPerS + share * (after.xMmPerS - before.xMmPerS),
               before.yMmPerS + share * (after.yMmPerS - before.yMmPerS)});
}

Box Track::box(Stay ticks) {
  const Mobility& m = *mobility_;
  const auto around = [](Point place) { return Box{1.0 * place.xMm, 1.0 * place.yMm}; };
  Box box = around(at(ticks.first));
  if (m.layout == Mobility::Layout::Ring) {
    const double seconds =
        1e-9 * static_cast<double>((ticks.end - 1 - ticks.first) * timing_->tickNs);
    const double halfMm = m.speedMmPerS[vehicle_] * seconds / 2;
    const double xMm = box.xMm + halfMm;
    return {xMm - m.ringMm * std::floor(xMm / m.ringMm), box.yMm, std::abs(halfMm), 0};
  }
  if (m.layout != Mobility::Layout::Tracks) return box;
  const std::uint32_t first = sample_;
  box = box.with(around(at(ticks.end - 1)));
  Point low = {m.xMm[sample_], m.yMm[sample_]};
  Point high = low;
  for (std::uint32_t s = first + 1; s < sample_; ++s) {
    low = {std::min(low.xMm, m.xMm[s]), std::min(low.yMm, m.yMm[s])};
    high = {std::max(high.xMm, m.xMm[s]), std::max(high.yMm, m.yMm[s])};
  }
  return sample_ == first ? box : box.with(Box::between(low.xMm, high.xMm, low.yMm, high.yMm));
}

}  // namespace cidc
