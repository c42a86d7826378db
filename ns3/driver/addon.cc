// What the driver exports. ts/engine/ns3/child.ts calls it.

#include "mac/dcf.h"
#include "napi/convert.h"
#include "play.h"

namespace ns3::cidc_driver
{
namespace
{

/** play(job, options, host): the job's first round of its first MAC. */
Napi::Value
PlayFirst(const Napi::CallbackInfo& info)
{
    const Napi::Env env = info.Env();
    const cidc::Job job = cidc::readJob(info[0].As<Napi::Object>());
    const auto tell = [host = info[2].As<Napi::Object>()](const char* name, Napi::Value value) {
        host.Get(name).As<Napi::Function>().Call({value});
    };
    const cidc::Scenario& scenario = job.scenario;
    scenario.mobility.check();

    cidc::Control control;
    control.onCheck = [&] {
        const Napi::HandleScope scope(env);
        tell("progress", Napi::Number::New(env, static_cast<double>(control.cyclesDone)));
    };
    std::optional<cidc::EventLog> events;
    if (job.events)
    {
        events.emplace(*job.events, scenario.cycles * scenario.cycleNs, [&](const auto& batch) {
            const Napi::HandleScope scope(env);
            tell("events", cidc::writeBatch(env, 0, job.firstRound, batch));
        });
    }
    std::optional<cidc::VehicleStatistics> perVehicle;
    if (job.perVehicle)
    {
        perVehicle.emplace(*job.perVehicle, scenario, job.firstRound == 0);
    }

    const cidc::MacSpec& spec = job.macs.at(0).groups[0];
    const cidc::Access access = cidc::Macs::find(spec.name).make(spec)->access();
    const cidc::Group group{spec, nullptr, access};
    cidc::MacResult result{{}, {cidc::Pooled(scenario, false)}};
    const cidc::Round round{
        .scenario = scenario,
        .groups = {&group, 1},
        .share = 1,
        .isUniform = false,
        .timing = {scenario.cycles, scenario.cycleNs, scenario.framing.txNs, access.gaps},
        .number = job.firstRound,
        .control = control,
        .pooled = result.pooled,
        .events = events ? &*events : nullptr,
        .perVehicle = perVehicle ? &*perVehicle : nullptr,
        .makeScript = job.makeScript};
    const auto options = info[1].As<Napi::Object>();
    Played played = Play(round,
                         {.frameBytes = options.Get("frameBytes").As<Napi::Number>(),
                          .hasEifs = options.Get("hasEifs").ToBoolean(),
                          .hasFlight = options.Get("hasFlight").ToBoolean()});

    result.rounds.push_back(std::move(played.tallies));
    if (events)
    {
        events->flush();
    }
    if (perVehicle)
    {
        result.perVehicle.add(*perVehicle, scenario.cycles - scenario.warmUpCycles);
    }
    return cidc::writeReport(env, {{std::move(result)}, played.seconds});
}

Napi::Object
Init(Napi::Env env, Napi::Object exports)
{
    exports.Set("release", CIDC_NS3_RELEASE);
    exports.Set("play", Napi::Function::New(env, PlayFirst));
    return exports;
}

} // namespace

NODE_API_MODULE(cidc_ns3, Init)

} // namespace ns3::cidc_driver
