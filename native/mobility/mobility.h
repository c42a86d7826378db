// Where the vehicles are. Places are whole millimetres from the scenario's lower left corner, so
// their differences are exact and "500 m inclusive" means just that.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "core/time.h"

namespace cidc {

struct Point {
  std::int32_t xMm = 0;
  std::int32_t yMm = 0;
};

struct Velocity {
  double xMmPerS = 0;
  double yMmPerS = 0;
  // How far off it may be along and across its direction, where it is estimated from noisy places.
  float alongDoubtMmPerS = 0;
  float acrossDoubtMmPerS = 0;
  [[nodiscard]] double speed() const { return std::sqrt(xMmPerS * xMmPerS + yMmPerS * yMmPerS); }
};

// How far `to` is from where a vehicle gets that drives on from `from` for this long.
template <typename Place>
double missMm(Place from, Velocity velocity, double seconds, Place to, std::int32_t ringMm) {
  double dx = to.xMm - from.xMm - velocity.xMmPerS * seconds;
  if (ringMm != 0) dx -= ringMm * std::floor(dx / ringMm + 0.5);
  const double dy = to.yMm - from.yMm - velocity.yMmPerS * seconds;
  return std::sqrt(dx * dx + dy * dy);
}

// Every loop and every instruction set does these same float operations, so they agree on who is in
// range. They have no branches, so that loops over them become vector code. On a ring road x wraps
// at `ringMm`.
inline float squaredDistanceMm2(Point a, Point b, std::int32_t ringMm) {
  const std::int32_t alongMm = a.xMm - b.xMm;
  const std::int32_t shorterMm = std::min(std::abs(alongMm), ringMm - std::abs(alongMm));
  const auto dx = static_cast<float>(ringMm != 0 ? shorterMm : alongMm);
  const auto dy = static_cast<float>(a.yMm - b.yMm);
  return dx * dx + dy * dy;
}

inline float exactDistanceMm(Point a, Point b, std::int32_t ringMm) {
  return std::sqrt(squaredDistanceMm2(a, b, ringMm));
}

// As std::ceil, which the oldest x86 processors have no vector instruction for.
inline std::int32_t roundedUp(float value) {
  const auto whole = static_cast<std::int32_t>(value);
  return whole + static_cast<std::int32_t>(static_cast<float>(whole) < value);
}

// Rounded up to a millimetre.
inline float distanceMm(Point a, Point b, std::int32_t ringMm) {
  return std::ceil(exactDistanceMm(a, b, ringMm));
}

// The same as a whole number, up to `mostMm`.
inline std::int32_t cappedDistanceMm(Point a, Point b, std::int32_t ringMm, float mostMm) {
  return roundedUp(std::min(exactDistanceMm(a, b, ringMm), mostMm));
}

// Bins are (from, to], and the first also holds distance zero.
inline int binOf(float distance, std::int32_t binMm) {
  return std::max(static_cast<std::int32_t>(distance) - 1, 0) / binMm;
}

struct Mobility {
  enum class Layout : std::uint8_t {
    Domain,  // everyone at one point
    Line,    // one sample each, standing still
    Ring,    // one sample each, then on at a constant speed, with x wrapping at ringMm
    Tracks,  // samples from a trace
  };

  Layout layout = Layout::Domain;
  std::vector<std::uint32_t> firstSample{0};  // vehicle v owns firstSample[v] .. firstSample[v + 1]
  std::vector<std::int32_t> timeMs;
  std::vector<std::int32_t> xMm;
  std::vector<std::int32_t> yMm;
  // What a trace states at each sample, or empty. A heading is clockwise from the y axis.
  static constexpr std::uint16_t kNotStated = 0xffff;
  std::vector<std::uint16_t> speedCmPerS;
  std::vector<std::uint16_t> headingCentiDeg;
  std::vector<double> speedMmPerS;  // of each vehicle of a ring
  std::int32_t ringMm = 0;
  // The samples' time 0 lies this far into the run. Until then, tracks wait at their places.
  Ns leadInNs = 0;
  // In one region of a split scene: each vehicle's number in the whole scene, in ascending order.
  // Random draws go by it. Otherwise empty.
  std::vector<Vehicle> numbers{};

  [[nodiscard]] Vehicle numberOf(Vehicle vehicle) const {
    return numbers.empty() ? vehicle : numbers[vehicle];
  }
  [[nodiscard]] std::size_t size() const { return firstSample.size() - 1; }
  [[nodiscard]] bool moves() const { return layout == Layout::Ring || layout == Layout::Tracks; }

  // Throws unless the arrays fit together.
  void check() const;
};

// Ticks [first, end) of a run.
struct Stay {
  std::int64_t first = 0;
  std::int64_t end = 0;
  [[nodiscard]] bool has(std::int64_t tick) const { return tick >= first && tick < end; }
};

// A rectangle, by its centre. On a ring road it may reach past the joint.
struct Box {
  static Box between(double lowX, double highX, double lowY, double highY) {
    return {(lowX + highX) / 2, (lowY + highY) / 2, (highX - lowX) / 2, (highY - lowY) / 2};
  }

  [[nodiscard]] Box with(const Box& other) const {
    return between(std::min(xMm - halfXMm, other.xMm - other.halfXMm),
                   std::max(xMm + halfXMm, other.xMm + other.halfXMm),
                   std::min(yMm - halfYMm, other.yMm - other.halfYMm),
                   std::max(yMm + halfYMm, other.yMm + other.halfYMm));
  }

  double xMm = 0;
  double yMm = 0;
  double halfXMm = 0;
  double halfYMm = 0;
};

// One vehicle's way through a run. Quickest when ticks come in about their order.
class Track {
 public:
  Track(const Mobility& mobility, const Timing& timing, Vehicle vehicle)
      : mobility_(&mobility),
        timing_(&timing),
        vehicle_(vehicle),
        sample_(mobility.firstSample[vehicle]) {}

  // The ticks for which the vehicle is present throughout.
  [[nodiscard]] Stay stay() const;

  // Its place at the start of a tick of its stay.
  Point at(std::int64_t tick) { return placeAt(tick * timing_->tickNs); }

  // Its velocity then: the trace's speed and heading, and for what that lacks an estimate from the
  // places. Neither uses a sample after the end of the current step. Both parts are even, which
  // leaves -1 free to mean none in an event.
  Velocity velocity(std::int64_t tick) { return velocityAt(tick * timing_->tickNs); }
  Velocity velocityAt(Ns timeNs);

  // What takes it from its place at the tick's start to that at its end. It is even too.
  Velocity meanVelocity(std::int64_t tick);

  // Holds its places in these ticks of its stay, to a millimetre.
  Box box(Stay ticks);

 private:
  // The sample at or before this time of its stay. There is one after it too.
  inline std::uint32_t seek(Ns now);

  Point placeAt(Ns timeNs);

  // A time of the run on the samples' clock.
  [[nodiscard]] Ns traceNs(Ns timeNs) const {
    return std::max<Ns>(0, timeNs - mobility_->leadInNs);
  }

  const Mobility* mobility_;
  const Timing* timing_;
  Vehicle vehicle_;
  std::uint32_t sample_;
};

}  // namespace cidc
