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

// Rounded up to a millimetre. Every loop and every instruction set does these same float
// operations, so they agree on who is in range. On a ring road x wraps at `ringMm`.
inline float distanceMm(Point a, Point b, std::int32_t ringMm) {
  std::int32_t alongMm = std::abs(a.xMm - b.xMm);
  if (ringMm != 0) alongMm = std::min(alongMm, ringMm - alongMm);
  const auto dx = static_cast<float>(alongMm);
  const auto dy = static_cast<float>(a.yMm - b.yMm);
  return std::ceil(std::sqrt(dx * dx + dy * dy));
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
  std::vector<double> speedMmPerS;
  std::int32_t ringMm = 0;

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

// One round's reading position in the mobility.
class Positions {
 public:
  Positions(const Mobility& mobility, const Timing& timing);

  // The ticks for which the vehicle is present throughout.
  [[nodiscard]] Stay stay(Vehicle vehicle) const { return stays_[vehicle]; }

  // Its place at the start of a tick of its stay. Quick when ticks come in about their order.
  Point at(Vehicle vehicle, std::int64_t tick);

 private:
  const Mobility& mobility_;
  Ns tickNs_;
  std::vector<Stay> stays_;
  std::vector<std::uint32_t> sample_;
};

}  // namespace cidc
