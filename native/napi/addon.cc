// What the engine exports. ts/engine/addon.ts describes it.
#include "napi/convert.h"
#include "napi/script_host.h"
#include "napi/threaded.h"

namespace cidc {
namespace {

Napi::Object init(Napi::Env env, Napi::Object exports) {
#ifndef __wasm__  // It has no threads, so ts/engine/wasm/ does this with workers.
  exports.Set("start", Napi::Function::New(env, start));
#endif
  exports.Set("runHere", Napi::Function::New(env, runHere));
  exports.Set("footprint", Napi::Function::New(env, [](const Napi::CallbackInfo& info) {
                const Footprint footprint = footprintOf(readJob(info[0].As<Napi::Object>()));
                auto out = Napi::Object::New(info.Env());
                out.Set("sharedBytes", footprint.sharedBytes);
                out.Set("threadBytes", footprint.threadBytes);
                return out;
              }));
  exports.Set("gaps", Napi::Function::New(env, [](const Napi::CallbackInfo& info) {
                const MacSpec spec = readMac(info[0]);
                const Gaps gaps = Macs::find(spec.name).make(spec)->access().gaps;
                auto out = Napi::Object::New(info.Env());
                out.Set("beforeNs", static_cast<double>(gaps.beforeNs));
                out.Set("afterNs", static_cast<double>(gaps.afterNs));
                return out;
              }));
  exports.Set("spreads", Napi::Function::New(env, [](const Napi::CallbackInfo& info) {
                PooledVehicleStatistics pooled;
                pooled.addSpreads(readVehicleSums(info[0]),
                                  info[1].As<Napi::Number>().Int64Value());
                return writeSpreads(info.Env(), pooled);
              }));
  exports.Set("catalogue", writeCatalogue(env));
  return exports;
}

}  // namespace

NODE_API_MODULE(cidc, init)

}  // namespace cidc
