// Between JavaScript values and the engine's plain data. ts/engine/addon.ts has the same shapes.
#pragma once

#include <napi.h>

#include "runner.h"

namespace cidc {

Job readJob(const Napi::Object& object);
MacSpec readMac(const Napi::Value& value);

Napi::Value writeCatalogue(Napi::Env env);
Napi::Value writeResults(Napi::Env env, const std::vector<MacResult>& results);
Napi::Value writeEvents(Napi::Env env, const std::vector<Event>& batch);

}  // namespace cidc
