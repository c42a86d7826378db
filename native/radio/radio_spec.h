// A radio as plain data. Only radio/ looks at which kind it describes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "core/time.h"
#include "radio/sidelink/sidelink_spec.h"

namespace cidc {

// The physical radio, as constants and tables. Each random quantity is a list of equally likely
// values.
struct PhysicalSpec {
  static constexpr std::uint32_t kStepMm = 100;
  static constexpr std::size_t kQuantiles = 4096;

  static bool varies(const std::vector<float>& quantiles) {
    return quantiles.front() != quantiles.back();
  }

  struct Sight {
    float clearShare;   // the chance of a line of sight
    float blockedGain;  // the median gain without one
  };

  std::int32_t farthestMm = 0;  // beyond this a signal is ignored
  // The mean power at a distance d of at least 1 m is the lower of square / d² and fourth / d⁴,
  // unless there is a table. That goes by d rounded up to a step, and its last entry is 0.
  float squareLawMwMm2 = 0;
  float fourthLawMwMm4 = 0;
  std::vector<float> meanMw;
  std::vector<float> shadowing;
  std::vector<float> fading;
  std::vector<float> neededSinr;
  // Where shadowing lasts: how many of a pair's cells fit in a metre. Otherwise empty.
  std::vector<float> cellsPerM;
  // Where vehicles block. Otherwise empty.
  std::vector<Sight> sight;     // by the nearest metre
  std::vector<float> blocking;  // the gain's spread about the median
  double powerDbm = 0;          // which the mean power is for
  float sensingMw = 0;
  float busyMw = 0;  // the busy ratio's own threshold
  double noiseMw = 0;
  float captureRatio = 0;  // 0 for no capture
};

// The receiver and the channel access of ns-3.
struct Ns3Spec {
  Ns eifsNs = 0;
  Ns longestFlightNs = 0;  // more than a frame takes to reach anyone who may sense it
};

inline constexpr double kLightMmPerNs = 299.792458;

inline std::int32_t flightNsOver(float distanceMm) {
  return static_cast<std::int32_t>(std::rint(distanceMm / kLightMmPerNs));
}

// The form in which the road loop runs a radio.
enum class BulkForm : std::uint8_t { Disk, Physical, Ns3, Sidelink, PerLink };

struct RadioSpec {
  // A round keeps the powers of links that never change, if they fit in this.
  static constexpr std::size_t kMostKeptBytes = 50'000'000;

  std::int32_t sensingMm = 0;            // nothing is sensed beyond this
  std::optional<PhysicalSpec> physical;  // without it the radio is a disk
  std::optional<Ns3Spec> ns3;            // without it the receiver is ideal
  std::optional<SidelinkSpec> sidelink;  // takes the place of 802.11p, on the physical radio

  [[nodiscard]] BulkForm bulkForm() const {
    if (sidelink) return BulkForm::Sidelink;
    return ns3 ? BulkForm::Ns3 : physical ? BulkForm::Physical : BulkForm::Disk;
  }

  // No frame is sensed or interferes from farther away.
  [[nodiscard]] std::int32_t farthestMm() const {
    return std::max(sensingMm, physical ? physical->farthestMm : 0);
  }

  // A receiver needs to be told of no frame from farther away.
  [[nodiscard]] std::int32_t reachMm() const { return ns3 ? farthestMm() : sensingMm; }

  // Of the vehicles within reach of one. The time that a frame takes grows with their square.
  [[nodiscard]] std::size_t mostInReach() const {
    return ns3 ? 10'240 : std::numeric_limits<std::size_t>::max();
  }

  // What the receiver keeps for each vehicle, and for each that is present.
  [[nodiscard]] double vehicleBytes() const { return ns3 ? 100 : 0; }
  [[nodiscard]] double nodeBytes() const { return ns3 ? 3000 : 0; }

  // Whether, among vehicles at one point, a frame reaches all or none.
  [[nodiscard]] bool isAllOrNothing() const { return bulkForm() == BulkForm::Disk; }

  // On the disk, any frame that arrives is far above both.
  [[nodiscard]] double sensingMw() const { return physical ? physical->sensingMw : 1e-9; }
  [[nodiscard]] double noiseMw() const { return physical ? physical->noiseMw : 0; }

  // Whether a link's power changes only as its two vehicles move.
  [[nodiscard]] bool lasts() const {
    return physical && !physical->cellsPerM.empty() && !PhysicalSpec::varies(physical->fading);
  }

  // Whether receivers know the power of a frame.
  [[nodiscard]] bool hasPowers() const { return physical.has_value(); }

  // Whether a frame can be decoded while another is sensed.
  [[nodiscard]] bool masksFrames(std::int32_t rangeMm) const {
    return hasPowers() || sensingMm > rangeMm;
  }

  // Of a frame sent at this power. The radio's own is the most that it has. On the disk, power has
  // no effect.
  [[nodiscard]] float gainAt(std::optional<double> powerDbm) const {
    const double belowDb = physical && powerDbm ? physical->powerDbm - *powerDbm : 0;
    return belowDb > 0 ? static_cast<float>(std::pow(10, -belowDb / 10)) : 1;
  }
};

}  // namespace cidc
