#include "napi/arrays.h"
#include "napi/convert.h"

namespace cidc {
namespace {

template <typename T, typename Items, typename Get>
Napi::Value column(Napi::Env env, const Items& items, Get get) {
  std::vector<T> values(items.size());
  T* out = values.data();
  for (const auto& item : items) *out++ = static_cast<T>(get(item));
  return toArray(env, std::move(values));
}

template <typename Items>
Napi::Value numbers(Napi::Env env, const Items& items) {
  return column<double>(env, items, [](auto item) { return item; });
}

// Sets a property for each of the sums that the type lists. An empty array is one that was not
// kept.
template <typename Sums>
Napi::Object writeSums(Napi::Object out, const Sums& sums) {
  Sums::forEachSum([&](const char* name, auto member) {
    const auto& sum = sums.*member;
    if constexpr (requires { sum.size(); }) {
      if (!sum.empty()) out.Set(name, numbers(out.Env(), sum));
    } else {
      out.Set(name, static_cast<double>(sum));
    }
  });
  return out;
}

Napi::Value writeVehicleStatistics(Napi::Env env, const PooledVehicleStatistics& perVehicle) {
  auto vehicles = Napi::Object::New(env);
  VehicleSums::forEachSum([&](const char* name, auto member) {
    vehicles.Set(name, column<double>(env, perVehicle.vehicles, std::mem_fn(member)));
  });
  vehicles.Set("worstPrr", numbers(env, perVehicle.worstPrr));

  auto animation = Napi::Object::New(env);
  const auto frames = [&](const char* name, auto get) {
    animation.Set(name, column<double>(env, perVehicle.animation, get));
  };
  frames("vehicle", std::mem_fn(&AnimationFrame::vehicle));
  frames("period", std::mem_fn(&AnimationFrame::period));
  frames("xMm", [](const AnimationFrame& frame) { return frame.place.xMm; });
  frames("yMm", [](const AnimationFrame& frame) { return frame.place.yMm; });
  frames("attempts", std::mem_fn(&AnimationFrame::attempts));
  frames("lost", std::mem_fn(&AnimationFrame::lost));

  auto out = Napi::Object::New(env);
  out.Set("vehicles", vehicles);
  out.Set("spreads", numbers(env, perVehicle.spreads));
  out.Set("cells", numbers(env, perVehicle.cells));
  out.Set("animation", animation);
  return out;
}

Napi::Object writeGroup(Napi::Env env, const MacResult& result, std::size_t group) {
  auto out = Napi::Object::New(env);
  out.Set("rounds", list(env, result.rounds, [&](Napi::Env, const Tallies& round) {
            return writeSums(Napi::Object::New(env), round[group]);
          }));
  return writeSums(out, result.pooled[group]);
}

Napi::Value writeResult(Napi::Env env, const MacResult& result) {
  auto out = writeGroup(env, result, 0);
  if (result.pooled.size() > 1) out.Set("others", writeGroup(env, result, 1));
  if (!result.perVehicle.vehicles.empty())
    out.Set("perVehicle", writeVehicleStatistics(env, result.perVehicle));
  return out;
}

}  // namespace

Napi::Value writeReport(Napi::Env env, const Report& report) {
  auto out = Napi::Object::New(env);
  if (report.failure != nullptr) {
    out.Set(report.failure, report.text);
  } else {
    out.Set("results", list(env, report.results, writeResult));
    out.Set("seconds", report.seconds);
  }
  return out;
}

Napi::Value writeSpreads(Napi::Env env, const PooledVehicleStatistics& perVehicle) {
  auto out = Napi::Object::New(env);
  out.Set("worstPrr", numbers(env, perVehicle.worstPrr));
  out.Set("spreads", numbers(env, perVehicle.spreads));
  return out;
}

Napi::Value writeBatch(Napi::Env env, std::size_t mac, std::uint32_t round,
                       const std::vector<Event>& batch) {
  auto out = Napi::Object::New(env);
  using E = const Event&;
  out.Set("kind", column<std::uint8_t>(env, batch, [](E e) { return e.kind; }));
  out.Set("timeNs", column<double>(env, batch, [](E e) { return e.timeNs; }));
  out.Set("vehicle", column<std::int32_t>(env, batch, [](E e) { return e.vehicle; }));
  out.Set("generatedNs", column<double>(env, batch, [](E e) { return e.generatedNs; }));
  out.Set("receiver", column<std::int32_t>(env, batch, [](E e) { return e.receiver; }));
  out.Set("distanceMm", column<std::int32_t>(env, batch, [](E e) { return e.distanceMm; }));
  out.Set("reason", column<std::int8_t>(env, batch, [](E e) { return e.loss; }));
  out.Set("sensed", column<std::uint8_t>(env, batch, [](E e) { return e.sensed; }));
  out.Set("counter", column<std::int32_t>(env, batch, [](E e) { return e.counter; }));
  out.Set("estimate", column<std::int32_t>(env, batch, [](E e) { return e.estimate; }));
  out.Set("intensity", column<std::int32_t>(env, batch, [](E e) { return e.intensity; }));
  out.Set("xMm", column<std::int32_t>(env, batch, [](E e) { return e.place.xMm; }));
  out.Set("yMm", column<std::int32_t>(env, batch, [](E e) { return e.place.yMm; }));
  out.Set("airtimeNs", column<std::int32_t>(env, batch, [](E e) { return e.airtimeNs; }));
  out.Set("bytes", column<std::int32_t>(env, batch, [](E e) { return e.bytes; }));
  out.Set("group", column<std::int8_t>(env, batch, [](E e) { return e.group; }));
  out.Set("xMmPerS", column<std::int32_t>(env, batch, [](E e) { return e.velocity.xMmPerS; }));
  out.Set("yMmPerS", column<std::int32_t>(env, batch, [](E e) { return e.velocity.yMmPerS; }));
  out.Set("aifsNs", column<std::int32_t>(env, batch, [](E e) { return e.aifsNs; }));
  out.Set("subchannel", column<std::int8_t>(env, batch, [](E e) { return e.subchannel; }));
  out.Set("subchannels", column<std::int8_t>(env, batch, [](E e) { return e.subchannels; }));
  out.Set("copy", column<std::int8_t>(env, batch, [](E e) { return e.copy; }));
  auto message = Napi::Object::New(env);
  message.Set("mac", static_cast<double>(mac));
  message.Set("round", round);
  message.Set("events", out);
  return message;
}

}  // namespace cidc
