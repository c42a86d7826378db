#include "napi/script_host.h"

#include <cmath>
#include <cstring>

#include "mac/script.h"
#include "napi/arrays.h"
#include "napi/convert.h"

namespace cidc {

// Arguments and answers pass through arrays, since making JavaScript values would take longer than
// the rest of a message. ts/engine/script/wire.ts has the same numbers.
enum Cell : std::uint8_t {
  Calls,
  IsInside,
  TrackIndex,
  GroupOf,
  NowNs,
  XMm,
  YMm,
  XMmPerS,
  YMmPerS,
  Estimate,
  IsBusy,
  Seed,
  Received,
  Garbled,
  Counter,
  Bytes,
  PowerDbm,
  NextNs,
  ContentBytes,
  SkewNs,
  IsCounted,
  CellCount
};
enum Field : std::uint8_t {
  StartNs,
  EndNs,
  Sender,
  StampNs,
  Size,
  FromXMm,
  FromYMm,
  OwnBytes,
  FieldCount
};

class ScriptHost {
 public:
  ScriptHost(const Napi::Object& host, const Scenario& scenario)
      : scenario_(scenario),
        env_(host.Env()),
        io_(host.Get("io")),
        said_(host.Get("said")),
        enter_(host.Get("enter").As<Napi::Function>()),
        message_(host.Get("message").As<Napi::Function>()),
        leave_(host.Get("leave").As<Napi::Function>()),
        resize_(host.Get("resize").As<Napi::Function>()) {}

  struct Who {
    std::size_t group;
    Vehicle vehicle;
    std::uint64_t seed;
  };

  // JavaScript counts the cycles in the same array.
  void refresh() { io_.fetch(0, CellCount); }

  void setTime(Ns nowNs) { io_[NowNs] = static_cast<double>(nowNs); }

  Ns enter(const Who& who, Ns offsetNs) {
    for (const Vehicle vehicle : std::exchange(departed_, {})) call(leave_, {0, vehicle, 0});
    io_[Seed] = static_cast<double>(who.seed >> 11U);
    io_[NextNs] = static_cast<double>(offsetNs);
    io_[IsCounted] = 0;
    call(enter_, who);
    return static_cast<Ns>(io_[NextNs]);
  }

  // JavaScript learns of it later, as this may be called while an error of its own unwinds.
  void leave(Vehicle vehicle) { departed_.push_back(vehicle); }

  void decide(const Who& who, const VehicleView& view, Ns sinceNs, const Arrival& arrival,
              Message& message) {
    setTime(view.nowNs);
    io_[XMm] = view.place.xMm;
    io_[YMm] = view.place.yMm;
    const Velocity velocity = view.odometer.velocity();
    io_[XMmPerS] = velocity.xMmPerS;
    io_[YMmPerS] = velocity.yMmPerS;
    io_[Estimate] = arrival.estimate;
    io_[IsBusy] = arrival.channelBusy ? 1 : 0;
    const std::int64_t cycle = (view.nowNs - view.heard.skewNs_) / scenario_.cycleNs;
    io_[IsCounted] = scenario_.countsCycle(cycle) && scenario_.inZone(view.place) ? 1 : 0;
    io_[Bytes] = message.bytes;
    io_[ContentBytes] = static_cast<double>(message.contents.size());
    mirror(view.heard.log_);
    copyInbox(view.heard, sinceNs);
    call(message_, who);
    message.counter = static_cast<std::uint32_t>(io_[Counter]);
    message.bytes = static_cast<int>(io_[Bytes]);
    if (!std::isnan(io_[PowerDbm])) message.powerDbm = io_[PowerDbm];
    if (!std::isnan(io_[NextNs])) message.nextNs = static_cast<Ns>(io_[NextNs]);
    const auto said = static_cast<std::size_t>(io_[ContentBytes]);
    said_.fetch(0, said);
    message.contents.append(reinterpret_cast<const char*>(&said_[0]), said);
  }

 private:
  void call(const Napi::Function& function, const Who& who) {
    const Napi::HandleScope scope(env_);
    io_[GroupOf] = static_cast<double>(who.group);
    io_[TrackIndex] = who.vehicle;
    ++io_[Calls];
    io_[IsInside] = 1;
    io_.publish(0, CellCount);
    function.Call({});
    io_.fetch(0, CellCount);
    io_[IsInside] = 0;
    io_.publish(0, IsInside + 1);
  }

  // Each frame is copied once, whoever hears it.
  void mirror(const FrameLog& log) {
    if (log.room() > frames_ || mirrored_ - log.first() > log.end() - log.first())
      restart(log, contentBytes_);
    while (mirrored_ != log.end()) {
      const Broadcast& says = log.says(mirrored_);
      const std::size_t own = says.contents.size() - says.reportBytes;
      if (own > contentBytes_) {
        restart(log, std::bit_ceil(own));
        continue;
      }
      const std::size_t at = mirrored_ & (frames_ - 1);
      double* row = &rows_[FieldCount * at];
      row[StartNs] = static_cast<double>(log[mirrored_].startNs);
      row[EndNs] = static_cast<double>(log[mirrored_++].endNs);
      row[Sender] = says.sender;
      row[StampNs] = static_cast<double>(says.generatedNs);
      row[Size] = says.bytes;
      row[FromXMm] = says.place.xMm;
      row[FromYMm] = says.place.yMm;
      row[OwnBytes] = static_cast<double>(own);
      rows_.publish(FieldCount * at, FieldCount);
      if (own == 0) continue;
      std::memcpy(&contents_[at * contentBytes_], says.contents.data() + says.reportBytes, own);
      contents_.publish(at * contentBytes_, own);
    }
  }

  void restart(const FrameLog& log, std::size_t contentBytes) {
    mirrored_ = log.first();
    if (log.room() == frames_ && contentBytes == contentBytes_) return;
    frames_ = log.room();
    contentBytes_ = contentBytes;
    const Napi::HandleScope scope(env_);
    const auto number = [&](std::size_t value) {
      return Napi::Number::New(env_, static_cast<double>(value));
    };
    const auto arrays = resize_.Call({number(frames_), number(contentBytes_)}).As<Napi::Object>();
    rows_ = decltype(rows_)(arrays.Get("rows"));
    contents_ = decltype(contents_)(arrays.Get("contents"));
    items_ = decltype(items_)(arrays.Get("items"));
    powersMw_ = decltype(powersMw_)(arrays.Get("powersMw"));
  }

  // Decoded frames fill `items_` from its start, and the others from its end. It has room for all.
  void copyInbox(const Hearing& heard, Ns sinceNs) {
    const std::span<const Inbox::Item> items = heard.inbox_.items();
    const float* powersMw = heard.inbox_.powersMw();
    const auto mask = static_cast<std::uint32_t>(frames_ - 1);
    std::size_t received = 0;
    const std::size_t first = heard.inbox_.after(heard.log_, sinceNs - heard.skewNs_);
    for (std::size_t i = first; i < items.size(); ++i) {
      items_[received] = items_[2 * frames_ - 1 - (i - first - received)] =
          static_cast<std::int32_t>((items[i] / 2) & mask);
      if (powersMw != nullptr) powersMw_[received] = powersMw[i];
      received += items[i] % 2;
    }
    const std::size_t garbled = items.size() - first - received;
    items_.publish(0, received);
    items_.publish(2 * frames_ - garbled, garbled);
    if (powersMw != nullptr) powersMw_.publish(0, received);
    io_[Received] = static_cast<double>(received);
    io_[Garbled] = static_cast<double>(garbled);
    io_[SkewNs] = static_cast<double>(heard.skewNs_);
  }

  const Scenario& scenario_;
  Napi::Env env_;
  SharedArray<double> io_;
  SharedArray<std::uint8_t> said_;
  Napi::Function enter_;
  Napi::Function message_;
  Napi::Function leave_;
  Napi::Function resize_;
  std::size_t frames_ = 0;  // the room of the mirrored log
  std::size_t contentBytes_ = 0;
  std::uint32_t mirrored_ = 0;
  SharedArray<double> rows_;
  SharedArray<std::uint8_t> contents_;
  SharedArray<std::int32_t> items_;
  SharedArray<float> powersMw_;
  std::vector<Vehicle> departed_;
};

namespace {

class HostedScript final : public Script {
 public:
  HostedScript(ScriptHost& host, ScriptHost::Who who) : host_(host), who_(who) {}
  HostedScript(const HostedScript&) = delete;
  HostedScript& operator=(const HostedScript&) = delete;
  ~HostedScript() override { host_.leave(who_.vehicle); }

  // After a refresh the vehicle keeps its state, and goes on at the new offset.
  Ns start(Ns offsetNs) override {
    return std::exchange(hasEntered_, true) ? offsetNs : host_.enter(who_, offsetNs);
  }

  void decide(const VehicleView& view, const Arrival& arrival, Message& message) override {
    host_.decide(who_, view, std::exchange(lastNs_, view.nowNs), arrival, message);
  }

 private:
  ScriptHost& host_;
  ScriptHost::Who who_;
  Ns lastNs_ = -kNever;
  bool hasEntered_ = false;
};

}  // namespace

Napi::Value runHere(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  const auto object = info[1].As<Napi::Object>();
  Job job = readJob(info[0].As<Napi::Object>());
  job.threads = 1;
  std::optional<ScriptHost> host;
  if (object.Has("io")) {
    host.emplace(object, job.scenario);
    job.makeScript = [&](std::size_t group, Vehicle vehicle, Ns now, const Setting& setting) {
      host->setTime(now);
      return std::make_unique<HostedScript>(*host, ScriptHost::Who{group, vehicle, setting.seed});
    };
  }
  Control control;
  // It also lets the thread be ended while no vehicle runs the script.
  control.onCheck = [&] {
    const Napi::HandleScope scope(env);
    object.Get("progress")
        .As<Napi::Function>()
        .Call({Napi::Number::New(env, static_cast<double>(control.cyclesDone))});
    if (host) host->refresh();
  };
  const auto sink = [&](std::size_t mac, std::uint32_t round, const std::vector<Event>& batch) {
    const Napi::HandleScope scope(env);
    object.Get("events").As<Napi::Function>().Call({writeBatch(env, mac, round, batch)});
  };
  const Report report = attempt(job, control, sink);
  return writeReport(env, report);
}

}  // namespace cidc
