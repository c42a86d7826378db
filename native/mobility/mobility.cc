#include "mobility/mobility.h"

#include <algorithm>
#include <numbers>
#include <optional>
#include <stdexcept>

#include "mobility/velocity_fit.h"

namespace cidc {
namespace {

constexpr Ns kNsPerMs = 1'000'000;

std::int32_t between(std::int32_t from, std::int32_t to, double share) {
  return static_cast<std::int32_t>(from + (to - from) * share + 0.5);  // NOLINT: never negative
}

// Between a step's two samples, in mm/s.
std::optional<double> statedSpeed(const Mobility& m, std::uint32_t s, double share) {
  if (m.speedCmPerS.empty()) return std::nullopt;
  const int from = m.speedCmPerS[s];
  const int to = m.speedCmPerS[s + 1];
  if (from == Mobility::kNotStated || to == Mobility::kNotStated) return std::nullopt;
  return 10 * (from + (to - from) * share);
}

// The same for the heading, as a velocity of 1. It turns the shorter way round.
std::optional<Velocity> statedDirection(const Mobility& m, std::uint32_t s, double share) {
  constexpr int kTurn = 36'000;
  if (m.headingCentiDeg.empty()) return std::nullopt;
  // A vehicle that stands has no direction of movement, whatever its logger writes.
  const auto stands = [&](std::uint32_t at) {
    return !m.speedCmPerS.empty() && m.speedCmPerS[at] == 0;
  };
  const int from = m.headingCentiDeg[stands(s) ? s + 1 : s];
  const int to = m.headingCentiDeg[stands(s + 1) ? s : s + 1];
  if (from == Mobility::kNotStated || to == Mobility::kNotStated) return std::nullopt;
  const int turn = (to - from + kTurn + kTurn / 2) % kTurn - kTurn / 2;
  const double radians = (from + turn * share) * (2 * std::numbers::pi / kTurn);
  return Velocity{std::sin(radians), std::cos(radians)};
}

Velocity scaled(Velocity velocity, double factor) {
  return {factor * velocity.xMmPerS, factor * velocity.yMmPerS, 0,
          static_cast<float>(factor * velocity.acrossDoubtMmPerS)};
}

Velocity even(Velocity velocity) {
  const auto rounded = [](double mmPerS) {
    return 2.0 * static_cast<std::int32_t>(std::clamp(mmPerS, -2e9, 2e9) / 2 +
                                           std::copysign(0.5, mmPerS));
  };
  velocity.xMmPerS = rounded(velocity.xMmPerS);
  velocity.yMmPerS = rounded(velocity.yMmPerS);
  return velocity;
}

void require(bool condition) {
  if (!condition) throw std::invalid_argument("the mobility arrays do not fit together");
}

}  // namespace

void Mobility::check() const {
  require(!firstSample.empty() && firstSample.front() == 0 && firstSample.back() == xMm.size());
  require(yMm.size() == xMm.size());
  require(numbers.empty() || numbers.size() == size());
  require(layout != Layout::Tracks || timeMs.size() == xMm.size());
  require(speedCmPerS.empty() || speedCmPerS.size() == xMm.size());
  require(headingCentiDeg.empty() || headingCentiDeg.size() == xMm.size());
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

Velocity Track::velocityAt(Ns timeNs) {
  const Mobility& m = *mobility_;
  if (m.layout == Mobility::Layout::Ring) return even({m.speedMmPerS[vehicle_], 0});
  if (m.layout != Mobility::Layout::Tracks) return {};
  const Ns now = traceNs(timeNs);
  const std::uint32_t s = seek(now);
  const std::int32_t stepMs = m.timeMs[s + 1] - m.timeMs[s];
  if (stepMs > kLongestNoisyStepMs) {
    const Velocity stepMm{1.0 * (m.xMm[s + 1] - m.xMm[s]), 1.0 * (m.yMm[s + 1] - m.yMm[s])};
    return even(scaled(stepMm, 1000.0 / stepMs));
  }
  const double share =
      static_cast<double>(now - m.timeMs[s] * kNsPerMs) / static_cast<double>(stepMs * kNsPerMs);
  const std::optional<double> speed = statedSpeed(m, s, share);
  if (speed == 0.0) return {};
  const std::optional<Velocity> direction = statedDirection(m, s, share);
  if (speed && direction) return even(scaled(*direction, *speed));

  const Velocity estimate =
      VelocityFit(m, m.firstSample[vehicle_], s + 1).at(1e-3 * stepMs * (share - 1));
  if (direction) {
    Velocity velocity = scaled(*direction, estimate.speed());
    velocity.alongDoubtMmPerS = estimate.alongDoubtMmPerS;
    return even(velocity);
  }
  // Places that have not changed give a speed no direction.
  return even(speed && estimate.speed() > 0 ? scaled(estimate, *speed / estimate.speed())
                                            : estimate);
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
