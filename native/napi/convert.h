// Between JavaScript values and the engine's plain data. ts/engine/addon.ts has the same shapes.
#pragma once

#include <napi.h>

#include "napi/report.h"

namespace cidc {

Job readJob(const Napi::Object& object);
MacSpec readMac(const Napi::Value& value);
std::vector<VehicleSums> readVehicleSums(const Napi::Value& value);

Napi::Value writeCatalogue(Napi::Env env);
Napi::Value writeReport(Napi::Env env, const Report& report);
Napi::Value writeSpreads(Napi::Env env, const PooledVehicleStatistics& perVehicle);
Napi::Value writeBatch(Napi::Env env, std::size_t mac, std::uint32_t round,
                       const std::vector<Event>& batch);

}  // namespace cidc
