#include "runner.h"

#include <algorithm>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>

#include "loops.h"
#include "road/footprint.h"

namespace cidc {
namespace {

using Loop = Tally (*)(const Round&);

Loop roadLoop(const std::string& name) {
  const std::vector<std::string> sets = instructionSets();
  const std::string& set = name == "auto" ? sets.back() : name;
  if (std::find(sets.begin(), sets.end(), set) == sets.end()) {
    throw std::invalid_argument("this processor cannot run the loop " + name);
  }
#ifdef CIDC_X86
  if (set == "avx512") return avx512::runRoad;
  if (set == "avx2") return avx2::runRoad;
#endif
  return portable::runRoad;
}

// Does a packet's fate at each receiver matter, beyond the totals?
bool needsReceivers(const Job& job, const MacSpec& spec) {
  if (job.scenario.mobility.layout != Mobility::Layout::Domain) return true;
  if (job.events && job.events->wantsReceivers()) return true;
  if (spec.estimator.empty()) return false;
  const Timing timing(1, job.scenario.cycleNs, job.scenario.txNs, kDifsNs);
  return Estimators::find(spec.estimator).make(spec.values, {1, timing})->listens();
}

Loop chooseLoop(const Job& job, const MacSpec& spec) {
  if (job.loop == "plain") return runPlain;
  return job.loop == "auto" && !needsReceivers(job, spec) ? runDomain : roadLoop(job.loop);
}

class Runner {
 public:
  Runner(const Job& job, Control& control, const BatchSink& sink)
      : job_(job), control_(control), sink_(sink) {
    for (const MacSpec& spec : job.macs) {
      macs_.push_back(Macs::find(spec.name).make(spec));
      loops_.push_back(chooseLoop(job, spec));
      results_.push_back({std::vector<Tally>(job.rounds), Pooled(job.scenario)});
    }
  }

  std::vector<MacResult> run() {
    const std::size_t threads = job_.events ? 1 : std::min<std::size_t>(job_.threads, tasks());
    std::vector<std::thread> helpers;
    helpers.reserve(threads);
    try {
      while (helpers.size() + 1 < threads) helpers.emplace_back([this] { work(); });
    } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch)
      // The system allows no more threads. Those that started do all the work.
    }
    work();
    for (std::thread& helper : helpers) helper.join();
    if (failure_) std::rethrow_exception(failure_);
    return std::move(results_);
  }

 private:
  [[nodiscard]] std::size_t tasks() const { return job_.macs.size() * job_.rounds; }

  void work() noexcept {
    try {
      for (std::size_t task = next_++; task < tasks();) {
        const std::size_t mac = task / job_.rounds;
        Pooled pooled(job_.scenario);
        for (; task / job_.rounds == mac; task = next_++) {
          control_.stopIfCancelled();
          runRound(mac, static_cast<std::uint32_t>(task % job_.rounds), pooled);
        }
        const std::lock_guard lock(mutex_);
        results_[mac].pooled.add(pooled);
      }
    } catch (...) {
      const std::lock_guard lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
      control_.cancelled = true;
    }
  }

  void runRound(std::size_t mac, std::uint32_t index, Pooled& pooled) {
    const Scenario& scenario = job_.scenario;
    const std::uint32_t number = job_.firstRound + index;
    std::optional<EventLog> events;
    if (job_.events) {
      events.emplace(*job_.events,
                     [&](const std::vector<Event>& batch) { sink_(mac, number, batch); });
    }
    const Timing timing(scenario.cycles, scenario.cycleNs, scenario.txNs,
                        macs_[mac]->access().gapNs);
    results_[mac].rounds[index] =
        loops_[mac]({scenario, job_.macs[mac], *macs_[mac], timing, number, control_, pooled,
                     events ? &*events : nullptr, job_.budgetBytes});
    if (events) events->flush();
  }

  const Job& job_;
  Control& control_;
  const BatchSink& sink_;
  std::vector<std::unique_ptr<Mac>> macs_;
  std::vector<Loop> loops_;
  std::vector<MacResult> results_;
  std::atomic<std::size_t> next_{0};
  std::mutex mutex_;
  std::exception_ptr failure_;
};

}  // namespace

std::vector<std::string> instructionSets() {
  std::vector<std::string> sets{"portable"};
#ifdef CIDC_X86
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return sets;
  sets.emplace_back("avx2");
  if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512vpopcntdq")) {
    sets.emplace_back("avx512");
  }
#endif
  return sets;
}

double bytesPerThread(const Job& job) {
  const Scenario& scenario = job.scenario;
  scenario.mobility.check();
  const auto inDomain = [&](const MacSpec& spec) { return chooseLoop(job, spec) == runDomain; };
  if (std::all_of(job.macs.begin(), job.macs.end(), inDomain)) return vehicleBytes(scenario);
  const Timing timing(scenario.cycles, scenario.cycleNs, scenario.txNs, kDifsNs);
  return roadBytes(scenario, Usher(scenario, timing).seatFrom(0));
}

std::vector<MacResult> runJob(const Job& job, Control& control, const BatchSink& sink) {
  job.scenario.mobility.check();
  return Runner(job, control, sink).run();
}

}  // namespace cidc
