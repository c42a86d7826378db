// The road loop, as the runner sees it. One source, variants.h, is compiled by builds/ for each
// instruction set: for rows of any span, and with the disk radio for the usual spans of 3 and 5.
#pragma once

#include "loops/loops.h"
#include "loops/road/neighbours/neighbour_cache.h"
#include "metrics/road/link_state.h"
#include "metrics/road/reception_log.h"

namespace cidc {

// What the rounds of a job share, besides the neighbour cache.
struct SharedContext {
  ThreadPool& pool;
  ObjectPool<ReceptionLog>& logs;
  ObjectPool<LinkState::Shard>& shards;
  bool hasSpareThreads;  // beyond one for each round that is played
};

class RoadRound {
 public:
  virtual ~RoadRound() = default;

  // For each block in order.
  virtual void play(std::shared_ptr<const TickBlock> block) = 0;
  virtual Tallies finish() = 0;
};

struct RoadBuild {
  std::size_t leastSpan;
  NeighbourCache::Locate locate;
  std::unique_ptr<RoadRound> (*start)(const Round&, const SharedContext&);
};

// Those that this processor has, the fastest last.
std::vector<std::string> instructionSets();

// `set` is one of them, "auto", or "per-link" for PerLinkRadio, in place of which sidelink takes
// the portable set. Rows will have at most `span` words.
RoadBuild chooseBuild(const std::string& set, const Scenario& scenario, std::size_t span,
                      bool hasPerMessageAccess);

// clang-format off
namespace portable { RoadBuild build(); RoadBuild perLinkBuild(); RoadBuild sidelinkBuild(); }
namespace avx2 { RoadBuild build(); RoadBuild sidelinkBuild(); }
namespace avx2_3 { RoadBuild build(); }
namespace avx2_5 { RoadBuild build(); }
namespace avx512 { RoadBuild build(); }
namespace avx512_3 { RoadBuild build(); }
namespace avx512_5 { RoadBuild build(); }
// clang-format on

}  // namespace cidc
