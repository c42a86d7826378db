#include "runner.h"

#include <algorithm>
#include <mutex>
#include <utility>

#include "loops/road/build.h"
#include "loops/road/footprint.h"

namespace cidc {
namespace {

// Rounds of moving vehicles go through the blocks side by side, as many as fit in this, or more if
// there are threads for them.
constexpr double kBatchBytes = 400e6;

bool isUniform(const FleetSpec& fleet) {
  const MacSpec& spec = fleet.groups[0];
  const MacKind& kind = Macs::find(spec.name);
  return fleet.groups.size() == 1 && spec.traffic.empty() && spec.congestion.empty() &&
         spec.offsets.empty() && !kind.keepsState && !kind.isSidelink &&
         !spec.values.has("clock-error-us");
}

bool hasTable(const FleetSpec& fleet) {
  return std::ranges::any_of(fleet.groups,
                             [](const MacSpec& spec) { return spec.estimator == "table"; });
}

bool hasPerMessageAccess(const FleetSpec& fleet) {
  return std::ranges::any_of(fleet.groups, choosesAccess);
}

// Does a packet's fate at each receiver matter, beyond the totals?
bool needsReceivers(const Job& job, const FleetSpec& fleet) {
  const MacSpec& spec = fleet.groups[0];
  if (job.scenario.mobility.layout != Mobility::Layout::Domain || !isUniform(fleet) ||
      !job.scenario.radio.isAllOrNothing())
    return true;
  if (job.events && job.events->wantsReceivers()) return true;
  if (spec.estimator.empty()) return false;
  const Timing timing(1, job.scenario.cycleNs, job.scenario.framing.txNs);
  return Estimators::find(spec.estimator).make(spec.values, {1, timing})->listens();
}

bool onRoad(const Job& job, const FleetSpec& fleet) {
  return job.loop != "plain" && (job.loop != "auto" || needsReceivers(job, fleet));
}

// The neighbour cache of a job, if any of its rounds needs one, and the memory that follows from
// it.
struct Survey {
  Survey(const Job& job, std::int64_t cycles, ThreadPool& threads, const Control& control) {
    job.scenario.mobility.check();
    if (std::ranges::any_of(job.macs, [&](const FleetSpec& fleet) { return onRoad(job, fleet); })) {
      scene = neighbours.emplace(job.scenario, cycles, threads).survey(control);
      sharedBytes = neighbours->bytes(scene);
    }
    roundBytes = roadBytes(job.scenario, scene, std::ranges::any_of(job.macs, hasTable)) +
                 (std::ranges::all_of(job.macs, isUniform) ? 0 : stackBytes(job.scenario, scene));
    threadBytes = roundBytes + logBytes(scene);
  }

  std::optional<NeighbourCache> neighbours;
  SceneSize scene;
  double sharedBytes = 0;
  double roundBytes = 0;
  double threadBytes = 0;  // with the round that it active
};

class Runner {
 public:
  Runner(const Job& job, Control& control, const BatchSink& sink)
      : job_(job),
        control_(control),
        sink_(sink),
        threads_(job.threads),
        survey_(job, job.scenario.cycles, threads_, control) {
    const double leastBytes = survey_.sharedBytes + survey_.threadBytes;
    if (leastBytes > job.budgetBytes) {
      throw std::length_error("where the traffic is densest, the run needs about " +
                              std::to_string(std::llround(leastBytes / 1e6)) + " MB");
    }
    if (const std::size_t most = job.scenario.radio.mostInReach(); 64 * survey_.scene.span > most) {
      throw std::length_error("this --receiver handles about " + std::to_string(most) +
                              " vehicles within reach of one");
    }
    if (survey_.neighbours) {
      build_ = chooseBuild(job.loop, job.scenario, survey_.scene.span,
                           std::ranges::any_of(job.macs, hasPerMessageAccess));
    }
    for (const FleetSpec& fleet : job.macs) {
      if (hasTable(fleet) && survey_.scene.span > 1000)  // its counts have 16 bits
        throw std::length_error("the table estimator handles at most 64,000 neighbours");
      MacRun& macRun = macRuns_.emplace_back();
      macRun.isOnRoad = onRoad(job, fleet);
      for (const MacSpec& spec : fleet.groups) {
        std::unique_ptr<Mac> mac = Macs::find(spec.name).make(spec);
        const Access access = mac->access();
        macRun.groups.push_back({spec, std::move(mac), access});
      }
      results_.push_back({std::vector<Tallies>(job.rounds), emptyPools(fleet)});
    }
  }

  std::vector<MacResult> run() {
    const std::size_t tasks = job_.macs.size() * job_.rounds;
    const double freeBytes = job_.budgetBytes - survey_.sharedBytes;
    // Events must come in order, and a user's script can run only one round at a time.
    const std::size_t most = job_.events || job_.makeScript ? 1 : tasks;
    const auto fit = [&](double bytes, double each) {
      return static_cast<std::size_t>(
          std::clamp(bytes / std::max(each, 1.0), 1.0, static_cast<double>(most)));
    };
    const std::size_t players =
        std::min<std::size_t>(job_.threads, fit(freeBytes, survey_.threadBytes));
    std::size_t width = tasks;
    if (survey_.neighbours && job_.scenario.mobility.moves()) {
      const double batchBytes =
          std::min(kBatchBytes, freeBytes - static_cast<double>(players) * logBytes(survey_.scene));
      width = std::max(players, fit(batchBytes, survey_.roundBytes) / players * players);
      if (fit(batchBytes, survey_.roundBytes) == tasks) width = tasks;
    }
    for (std::size_t first = 0; first < tasks; first += width) {
      const std::size_t count = std::min(width, tasks - first);
      runBatch(first, count, std::min(players, count));
    }
    return std::move(results_);
  }

 private:
  struct MacRun {
    std::vector<Group> groups;
    bool isOnRoad = false;
    std::vector<std::vector<Pooled>> pools;  // that no round is using
    std::uint32_t roundsDone = 0;
  };

  // A round that has begun.
  struct ActiveRound {
    std::vector<Pooled> pooled;
    std::optional<EventLog> events;
    std::optional<VehicleStatistics> perVehicle;
    std::optional<Round> round;
    std::unique_ptr<RoadRound> road;
  };

  [[nodiscard]] std::vector<Pooled> emptyPools(const FleetSpec& fleet) const {
    return {fleet.groups.size(), Pooled(job_.scenario, isUniform(fleet))};
  }

  std::shared_ptr<const TickBlock> after(const TickBlock* block) {
    return survey_.neighbours->next(block, build_.leastSpan, build_.locate, control_);
  }

  // While the rounds play one block, the next is made. Where there is only one, a round ends as
  // soon as it has begun.
  void runBatch(std::size_t first, std::size_t count, std::size_t players) {
    const SharedContext context{threads_, logs_, shards_, job_.threads > players};
    std::vector<std::unique_ptr<ActiveRound>> active(count);
    std::shared_ptr<const TickBlock> next = survey_.neighbours ? after(nullptr) : nullptr;
    for (bool isLast = false; !isLast;) {
      const std::shared_ptr<const TickBlock> block = std::move(next);
      isLast = !block || block->isLast;
      std::atomic<std::size_t> taken{0};
      threads_.forEach(players + (isLast ? 0 : 1), [&](std::size_t piece) {
        try {
          if (piece == 0 && !isLast) {
            next = after(block.get());
            return;
          }
          for (std::size_t i = taken++; i < count; i = taken++)
            advance(first + i, active[i], block, context);
        } catch (...) {
          const std::lock_guard lock(mutex_);
          if (!failure_) failure_ = std::current_exception();
          control_.cancelled = true;
        }
      });
      if (failure_) std::rethrow_exception(failure_);
    }
  }

  void advance(std::size_t task, std::unique_ptr<ActiveRound>& play,
               const std::shared_ptr<const TickBlock>& block, const SharedContext& context) {
    control_.stopIfCancelled();
    const std::size_t mac = task / job_.rounds;
    const auto index = static_cast<std::uint32_t>(task % job_.rounds);
    if (!play) play = begin(mac, job_.firstRound + index);
    Tallies& tallies = results_[mac].rounds[index];
    if (macRuns_[mac].isOnRoad) {
      if (!play->road) play->road = build_.start(*play->round, context);
      play->road->play(block);
      if (!block->isLast) return;
      tallies = play->road->finish();
    } else {
      tallies = job_.loop == "plain" ? runPlain(*play->round) : runDomain(*play->round);
    }
    end(mac, *play);
    play.reset();
  }

  std::unique_ptr<ActiveRound> begin(std::size_t mac, std::uint32_t number) {
    const Scenario& scenario = job_.scenario;
    const FleetSpec& fleet = job_.macs[mac];
    MacRun& macRun = macRuns_[mac];
    auto play = std::make_unique<ActiveRound>();
    if (const std::lock_guard lock(mutex_); !macRun.pools.empty()) {
      play->pooled = std::move(macRun.pools.back());
      macRun.pools.pop_back();
    }
    if (play->pooled.empty()) play->pooled = emptyPools(fleet);
    if (job_.events) {
      play->events.emplace(*job_.events, scenario.cycles * scenario.cycleNs,
                           [this, mac, number](const auto& batch) { sink_(mac, number, batch); });
    }
    if (job_.perVehicle) play->perVehicle.emplace(*job_.perVehicle, scenario, number == 0);
    const Timing timing(scenario.cycles, scenario.cycleNs, scenario.framing.txNs,
                        macRun.groups[0].access.gaps);
    play->round.emplace(Round{scenario, macRun.groups, fleet.share, isUniform(fleet), timing,
                              number, control_, play->pooled,
                              play->events ? &*play->events : nullptr,
                              play->perVehicle ? &*play->perVehicle : nullptr, job_.makeScript});
    return play;
  }

  void end(std::size_t mac, ActiveRound& play) {
    if (play.events) play.events->flush();
    const std::int64_t counted = job_.scenario.cycles - job_.scenario.warmUpCycles;
    const std::lock_guard lock(mutex_);
    MacResult& result = results_[mac];
    if (play.perVehicle) result.perVehicle.add(*play.perVehicle, counted);
    MacRun& macRun = macRuns_[mac];
    macRun.pools.push_back(std::move(play.pooled));
    if (++macRun.roundsDone < job_.rounds) return;
    for (const std::vector<Pooled>& pooled : std::exchange(macRun.pools, {})) {
      for (std::size_t group = 0; group < pooled.size(); ++group)
        result.pooled[group].add(pooled[group]);
    }
  }

  const Job& job_;
  Control& control_;
  const BatchSink& sink_;
  ThreadPool threads_;
  Survey survey_;
  ObjectPool<ReceptionLog> logs_;
  ObjectPool<LinkState::Shard> shards_;
  RoadBuild build_{};
  std::vector<MacRun> macRuns_;
  std::vector<MacResult> results_;
  std::mutex mutex_;
  std::exception_ptr failure_;
};

}  // namespace

Footprint footprintOf(const Job& job) {
  ThreadPool threads(job.threads);
  const Survey survey(job, 1, threads, Control());
  return {survey.sharedBytes, survey.threadBytes};
}

std::vector<MacResult> runJob(const Job& job, Control& control, const BatchSink& sink) {
  return Runner(job, control, sink).run();
}

}  // namespace cidc
