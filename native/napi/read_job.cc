// Copies a job out of JavaScript, so that the engine's threads touch no JavaScript value.
#include <cmath>

#include "napi/convert.h"

namespace cidc {
namespace {

constexpr double kLargest = 0x1p53;
constexpr double kLargestFloat = 1e38;

// TypeScript has checked the user's values. These bounds keep a mistake there from harming the
// process.
class Fields {
 public:
  explicit Fields(const Napi::Value& value) : object_(value.As<Napi::Object>()) {}

  [[nodiscard]] bool has(const char* name) const { return !object_.Get(name).IsUndefined(); }
  [[nodiscard]] Napi::Value get(const char* name) const { return object_.Get(name); }
  [[nodiscard]] std::string text(const char* name) const { return get(name).As<Napi::String>(); }

  template <typename T>
  [[nodiscard]] T number(const char* name, double min, double max) const {
    const double value = get(name).As<Napi::Number>();
    if (std::isnan(value) || value < min || value > max) refuse(name);
    return static_cast<T>(value);
  }

  template <typename T>
  [[nodiscard]] std::vector<T> array(const char* name) const {
    if (!has(name)) return {};
    const auto array = get(name).As<Napi::TypedArrayOf<T>>();
    if (array.ElementSize() != sizeof(T)) refuse(name);
    return {array.Data(), array.Data() + array.ElementLength()};
  }

  [[noreturn]] void refuse(const char* name) const {
    throw Napi::RangeError::New(object_.Env(), std::string("the engine cannot take this ") + name);
  }

 private:
  Napi::Object object_;
};

Mobility readMobility(const Fields& in) {
  return {.layout = static_cast<Mobility::Layout>(in.number<int>("layout", 0, 3)),
          .firstSample = in.array<std::uint32_t>("firstSample"),
          .timeMs = in.array<std::int32_t>("timeMs"),
          .xMm = in.array<std::int32_t>("xMm"),
          .yMm = in.array<std::int32_t>("yMm"),
          .speedCmPerS = in.array<std::uint16_t>("speedCmPerS"),
          .headingCentiDeg = in.array<std::uint16_t>("headingCentiDeg"),
          .speedMmPerS = in.array<double>("speedMmPerS"),
          .ringMm = in.number<std::int32_t>("ringMm", 0, 2e9),
          .numbers = in.array<Vehicle>("numbers")};
}

Values readValues(const Napi::Value& value) {
  const auto object = value.As<Napi::Object>();
  Values values;
  for (const auto& [key, property] : object) {
    const Napi::Value item = property;
    values.set(key.As<Napi::String>(), item.IsString()
                                           ? Value(item.As<Napi::String>().Utf8Value())
                                           : Value(item.As<Napi::Number>().DoubleValue()));
  }
  return values;
}

std::vector<PhysicalSpec::Sight> readSight(const Fields& in) {
  const auto shares = in.array<float>("clearShare");
  const auto gains = in.array<float>("blockedGain");
  if (shares.size() != gains.size()) in.refuse("blocking");
  std::vector<PhysicalSpec::Sight> sight(shares.size());
  for (std::size_t i = 0; i < sight.size(); ++i) sight[i] = {shares[i], gains[i]};
  return sight;
}

PhysicalSpec readPhysical(const Fields& in) {
  PhysicalSpec spec{.farthestMm = in.number<std::int32_t>("farthestMm", 0, 1.65e7),
                    .meanMw = in.array<float>("meanMw"),
                    .shadowing = in.array<float>("shadowing"),
                    .fading = in.array<float>("fading"),
                    .neededSinr = in.array<float>("neededSinr"),
                    .cellsPerM = in.array<float>("cellsPerM"),
                    .sight = readSight(in),
                    .blocking = in.array<float>("blocking"),
                    .sensingMw = in.number<float>("sensingMw", 1e-20, 1),
                    .noiseMw = in.number<double>("noiseMw", 0, 1),
                    .captureRatio = in.number<float>("captureRatio", 0, 1e20)};
  spec.busyMw = in.has("busyMw") ? in.number<float>("busyMw", 1e-20, 1) : spec.sensingMw;
  const auto farthestMm = static_cast<std::size_t>(spec.farthestMm);
  if (spec.meanMw.empty()) {
    spec.squareLawMwMm2 = in.number<float>("squareLawMwMm2", 0, kLargestFloat);
    spec.fourthLawMwMm4 = in.number<float>("fourthLawMwMm4", 0, kLargestFloat);
  } else if (spec.meanMw.size() != farthestMm / PhysicalSpec::kStepMm + 2) {
    in.refuse("meanMw");
  }
  for (const auto* table : {&spec.shadowing, &spec.fading, &spec.neededSinr}) {
    if (table->size() != PhysicalSpec::kQuantiles) in.refuse("table of quantiles");
  }
  for (const auto* table : {&spec.cellsPerM, &spec.blocking}) {
    if (!table->empty() && table->size() != PhysicalSpec::kQuantiles)
      in.refuse("table of quantiles");
  }
  if (spec.sight.size() != (spec.blocking.empty() ? 0 : farthestMm / 1000 + 2))
    in.refuse("blocking");
  return spec;
}

SidelinkSpec readSidelink(const Fields& in) {
  SidelinkSpec spec;
  spec.slotNs = in.number<Ns>("slotNs", 5e5, 1e6);
  if (spec.slotNs % SidelinkSpec::kShortestSlotNs != 0) in.refuse("slotNs");
  spec.subchannels = in.number<int>("subchannels", 1, SidelinkSpec::kMostSubchannels);
  spec.subchannelBlocks = in.number<int>("subchannelBlocks", 1, 1000);
  spec.channelBlocks =
      in.number<int>("channelBlocks", spec.subchannels * spec.subchannelBlocks, 1000);
  spec.bytesByWidth = in.array<std::uint32_t>("bytesByWidth");
  if (std::ssize(spec.bytesByWidth) != spec.subchannels) in.refuse("bytesByWidth");
  spec.periodSlots = in.number<int>("periodSlots", 1, SidelinkSpec::kMostPeriodSlots);
  spec.lastSlot = in.number<int>("lastSlot", 1, spec.periodSlots);
  spec.firstSlot = in.number<int>("firstSlot", 1, spec.lastSlot);
  spec.rssiStepSlots = in.number<int>("rssiStepSlots", 0, spec.periodSlots);
  spec.repeatSlots = in.number<int>("repeatSlots", 0, 127);
  spec.reselectAfter = in.number<int>("reselectAfter", 0, 1e6);
  spec.keep = in.number<double>("keep", 0, 1);
  spec.candidateShare = in.number<double>("candidateShare", 1e-3, 1);
  spec.isRandom = in.get("isRandom").ToBoolean();
  spec.startsRandom = in.get("startsRandom").ToBoolean();
  spec.rsrpMw = in.number<float>("rsrpMw", 1e-30, 1e10);
  spec.evm = in.number<double>("evm", 0, 1);
  spec.subchannelNoiseMw = in.number<float>("subchannelNoiseMw", 1e-25, 1);
  spec.sensitivityMw = in.number<float>("sensitivityMw", 0, 1e10);
  spec.controlSinr = in.number<float>("controlSinr", 1e-10, 1e10);
  spec.neededSinr = in.array<float>("neededSinr");
  if (spec.neededSinr.size() != PhysicalSpec::kQuantiles) in.refuse("table of quantiles");
  spec.busyMw = in.number<float>("busyMw", spec.subchannelNoiseMw, 1e10);
  return spec;
}

// Sidelink takes a whole job, and no part but traffic.
bool suitsRadio(const FleetSpec& fleet, const RadioSpec& radio) {
  return std::ranges::all_of(fleet.groups, [&](const MacSpec& spec) {
    if (!Macs::find(spec.name).isSidelink) return !radio.sidelink;
    return radio.sidelink && fleet.groups.size() == 1 && spec.estimator.empty() &&
           spec.congestion.empty() && spec.offsets.empty() && spec.replacedShare.empty();
  });
}

Scenario readScenario(const Fields& in) {
  Scenario s;
  s.seed = in.number<std::uint64_t>("seed", 0, kLargest);
  s.cycles = in.number<std::int64_t>("cycles", 1, 1e8);
  s.cycleNs = in.number<Ns>("cycleNs", 1e6, 1e10);
  s.framing = {in.number<Ns>("txNs", 1e3, 5e7), in.number<int>("bytes", 0, 4095),
               static_cast<int>(8 * in.number<double>("mbps", 3, 27))};
  s.mobility = readMobility(Fields(in.get("mobility")));
  if (in.has("placement")) {
    const Fields spec(in.get("placement"));
    const auto ringMm = spec.number<std::int64_t>("ringMm", 0, 2e10);
    s.placement = {spec.number<std::int64_t>("originXMm", ringMm == 0 ? 0 : -2e10, 2e10), ringMm};
  }
  s.rangeMm = in.number<std::int32_t>("rangeMm", 1e3, 1e7);
  s.radio.sensingMm = in.number<std::int32_t>("sensingMm", 1e3, 1e7);
  if (in.has("physical")) {
    s.radio.physical = readPhysical(Fields(in.get("physical")));
    s.radio.physical->powerDbm = in.number<double>("powerDbm", -100, 100);
  }
  if (in.has("ns3Receiver")) {
    const Fields spec(in.get("ns3Receiver"));
    const bool isDomain = s.mobility.layout == Mobility::Layout::Domain;
    const double flightNs = flightNsOver(isDomain ? 0 : static_cast<float>(s.radio.sensingMm));
    s.radio.ns3 = {spec.number<Ns>("eifsNs", kDifsNs, 1e7),
                   spec.number<Ns>("longestFlightNs", flightNs + 1, kDifsNs)};
  }
  if (in.has("sidelink")) {
    s.radio.sidelink = readSidelink(Fields(in.get("sidelink")));
    if (!s.radio.physical || s.radio.ns3 || s.framing.txNs != s.radio.sidelink->slotNs)
      in.refuse("sidelink");
    s.framing.fillsSlot = true;
    s.radio.sensingMm = s.radio.sidelink->dataReachMm(s.rangeMm);
  }
  s.binMm = in.number<std::int32_t>("binMm", std::max(2.0, s.rangeMm / 250.0), 1e7);
  const auto span = [&](const char* from, const char* to) -> Span {
    return {in.number<std::int64_t>(from, -kLargest, kLargest),
            in.number<std::int64_t>(to, -kLargest, kLargest)};
  };
  s.zoneX = span("zoneFromMm", "zoneToMm");
  if (in.has("zoneYFromMm")) s.zoneY = span("zoneYFromMm", "zoneYToMm");
  if (in.has("warmUpCycles"))
    s.warmUpCycles = in.number<std::int64_t>("warmUpCycles", 0, static_cast<double>(s.cycles - 1));
  if (in.has("leadInCycles"))
    s.mobility.leadInNs =
        s.cycleNs * in.number<std::int64_t>("leadInCycles", 0, static_cast<double>(s.warmUpCycles));
  s.cyclesPerPeriod = in.number<std::int64_t>("cyclesPerPeriod",
                                              std::ceil(static_cast<double>(s.cycles) / 250), 1e8);
  s.cyclesPerSample = in.number<std::int64_t>("cyclesPerSample", 0, 1e8);
  s.stretchMm = in.number<std::int32_t>("stretchMm", 1, 2e9);
  s.stretches = in.number<int>("stretches", 1, 255);
  s.stretchesAlongY = in.get("stretchesAlongY").ToBoolean();
  for (const double offsetNs : in.array<double>("offsetsNs")) {
    if (!(offsetNs >= 0 && offsetNs < static_cast<double>(s.cycleNs))) in.refuse("offsetsNs");
    s.offsetsNs.push_back(static_cast<Ns>(offsetNs));
  }
  if (!s.offsetsNs.empty() && s.offsetsNs.size() != s.mobility.size()) in.refuse("offsetsNs");
  return s;
}

EventFilter readFilter(const Fields& in, std::size_t vehicles) {
  EventFilter filter{.kinds = in.number<std::uint32_t>("kinds", 0, 0xffff),
                     .vehicles = in.array<std::uint8_t>("vehicles"),
                     .fromNs = in.number<Ns>("fromNs", -2e18, 2e18),
                     .toNs = in.number<Ns>("toNs", -2e18, 2e18)};
  if (!filter.vehicles.empty() && filter.vehicles.size() != vehicles) in.refuse("vehicles");
  return filter;
}

}  // namespace

MacSpec readMac(const Napi::Value& value) {
  const Fields in(value);
  const auto part = [&](const char* name) { return in.has(name) ? in.text(name) : ""; };
  return {.name = in.text("kind"),
          .estimator = in.text("estimator"),
          .traffic = part("traffic"),
          .congestion = part("congestion"),
          .offsets = part("offsets"),
          .values = readValues(in.get("values")),
          .rule = in.array<std::uint32_t>("rule"),
          .replacedShare = in.array<double>("replacedShare"),
          .refreshedShare = in.number<double>("refreshedShare", 0, 1)};
}

std::vector<VehicleSums> readVehicleSums(const Napi::Value& value) {
  const Fields in(value);
  std::vector<VehicleSums> vehicles(in.get("generated").As<Napi::TypedArray>().ElementLength());
  VehicleSums::forEachSum([&]<typename Sum>(const char* name, Sum VehicleSums::*member) {
    const std::vector<double> sums = in.array<double>(name);
    if (sums.size() != vehicles.size()) in.refuse(name);
    for (std::size_t v = 0; v < sums.size(); ++v) {
      if (std::isnan(sums[v]) || sums[v] < 0 || sums[v] > 0x1p62) in.refuse(name);
      vehicles[v].*member = static_cast<Sum>(sums[v]);
    }
  });
  return vehicles;
}

Job readJob(const Napi::Object& object) {
  const Fields in(object);
  Job job;
  job.scenario = readScenario(Fields(in.get("scenario")));
  const auto macs = in.get("macs").As<Napi::Array>();
  for (std::uint32_t i = 0; i < macs.Length(); ++i) {
    const Fields mac(macs.Get(i));
    FleetSpec& fleet = job.macs.emplace_back(FleetSpec{{readMac(macs.Get(i))}});
    if (!mac.has("others")) continue;
    fleet.groups.push_back(readMac(mac.get("others")));
    fleet.share = mac.number<double>("share", 0, 1);
  }
  for (const FleetSpec& fleet : job.macs) {
    if (!suitsRadio(fleet, job.scenario.radio)) in.refuse("MAC on this radio");
  }
  job.firstRound = in.number<std::uint32_t>("firstRound", 0, 1e7);
  job.rounds = in.number<std::uint32_t>("rounds", 1, 1e7);
  job.threads = in.number<unsigned>("threads", 1, 4096);
  job.budgetBytes = in.number<double>("budgetBytes", 0, kLargest);
  job.loop = in.text("loop");
  if (in.has("events"))
    job.events = readFilter(Fields(in.get("events")), job.scenario.mobility.size());
  if (job.events && job.scenario.radio.sidelink)
    job.events->kinds &= ~(1U << static_cast<unsigned>(EventKind::Backoff));
  if (in.has("perVehicle")) {
    const Fields spec(in.get("perVehicle"));
    job.perVehicle = {.cellMm = spec.number<std::int32_t>("cellMm", 1, 2e9),
                      .columns = spec.number<int>("columns", 1, 1000),
                      .rows = spec.number<int>("rows", 1, 1000),
                      .animationStride = spec.number<std::uint32_t>("animationStride", 0, 1e9)};
  }
  return job;
}

}  // namespace cidc
