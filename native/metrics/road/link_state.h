// The pairs of all senders, between two reception logs.
#pragma once

#include "loops/road/neighbours/tick_block.h"
#include "metrics/pair_sums.h"

namespace cidc {

struct LinkState {
  struct Sender {
    LastMessage latest;
    Ns countsFromNs = kNever;  // while it is in the zone
  };

  // Receivers that lack the sender's latest frame.
  struct Cohort {
    Word nodes;
    LastMessage last;
    std::size_t column;
  };

  struct Shard {
    void release() {
      senders.clear();
      first.assign(1, 0);
    }

    // Makes room for this many more cohorts, and returns where they go.
    Cohort* room(std::size_t count) {
      if (first.back() + count > cohorts.size())
        cohorts.resize(first.back() + first.back() / 2 + count);
      return cohorts.data() + first.back();
    }

    std::vector<Sender> senders;          // by node
    std::vector<std::uint32_t> first{0};  // of each node's cohorts, and then their end
    std::vector<Cohort> cohorts;
  };

  std::shared_ptr<const Partition> partition;
  std::vector<std::shared_ptr<Shard>> shards;
};

}  // namespace cidc
