// The engine's parts and their parameters, for JavaScript.
#include "loops/road/build.h"
#include "napi/arrays.h"
#include "napi/convert.h"
#include "protocol/stack.h"

namespace cidc {
namespace {

Napi::Value writeText(Napi::Env env, const std::string& text) {
  return Napi::String::New(env, text);
}

Napi::Value writeParameter(Napi::Env env, const Parameter& parameter) {
  auto out = Napi::Object::New(env);
  out.Set("name", parameter.name);
  out.Set("help", parameter.help);
  out.Set("unit", parameter.unit);
  if (parameter.fallback) {
    std::visit([&](const auto& value) { out.Set("fallback", value); }, *parameter.fallback);
  }
  out.Set("min", parameter.min);
  out.Set("max", parameter.max);
  out.Set("whole", parameter.whole);
  if (!parameter.choices.empty()) out.Set("choices", list(env, parameter.choices, writeText));
  return out;
}

Napi::Value writeDefaults(Napi::Env env, const Defaults& defaults) {
  auto out = Napi::Object::New(env);
  for (const auto& entry : defaults) {
    std::visit([&](const auto& value) { out.Set(entry.first, value); }, entry.second);
  }
  return out;
}

template <typename Kind>
Napi::Value writeKind(Napi::Env env, const Kind& kind) {
  auto out = Napi::Object::New(env);
  out.Set("name", kind.name);
  out.Set("help", kind.help);
  out.Set("parameters", list(env, kind.parameters, writeParameter));
  if constexpr (std::is_same_v<Kind, MacKind>) out.Set("usesEstimator", kind.usesEstimator);
  if constexpr (requires { kind.defaults; }) {
    out.Set("settlesS", kind.settlesS);
    out.Set("defaults", writeDefaults(env, kind.defaults));
    out.Set("physicalDefaults", writeDefaults(env, kind.physicalDefaults));
  }
  return out;
}

}  // namespace

Napi::Value writeCatalogue(Napi::Env env) {
  auto out = Napi::Object::New(env);
  out.Set("macs", list(env, Macs::all(), writeKind<MacKind>));
  out.Set("estimators", list(env, Estimators::all(), writeKind<EstimatorKind>));
  out.Set("traffics", list(env, Traffics::all(), writeKind<KindOf<Traffic>>));
  out.Set("congestions", list(env, Congestions::all(), writeKind<KindOf<Congestion>>));
  out.Set("offsets", list(env, Offsets::all(), writeKind<KindOf<Offset>>));
  out.Set("instructionSets", list(env, instructionSets(), writeText));
  return out;
}

}  // namespace cidc
