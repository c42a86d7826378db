// The sizes of one vehicle's messages: a list that repeats, and a certificate once a second.
#pragma once

#include <sstream>

#include "protocol/part.h"

namespace cidc {

class Sizes {
 public:
  // Each vehicle starts at a random place in both patterns.
  Sizes(const Setting& setting, RandomSequence& dice)
      : usual_(setting.framing.bytes),
        certificateBytes_(
            static_cast<int>(setting.values.numberOr("traffic:certificate-bytes", 0))),
        firstWaitNs_(static_cast<Ns>(dice.uniform() * kNsPerS)) {
    if (!setting.values.has("traffic:bytes")) return;
    std::istringstream text(setting.values.word("traffic:bytes"));
    for (int bytes = 0; text >> bytes;) list_.push_back(bytes);
    at_ = static_cast<std::size_t>(dice.uniform() * static_cast<double>(list_.size()));
  }

  // 0 where only the airtime is known.
  int next(Ns nowNs) {
    const int bytes = list_.empty() ? usual_ : list_[at_++ % list_.size()];
    if (!certificateDueNs_) certificateDueNs_ = nowNs + firstWaitNs_;
    if (nowNs < *certificateDueNs_) return bytes;
    *certificateDueNs_ += ((nowNs - *certificateDueNs_) / kNsPerS + 1) * kNsPerS;
    return bytes + certificateBytes_;
  }

 private:
  int usual_;
  int certificateBytes_;
  Ns firstWaitNs_;
  std::vector<int> list_;
  std::size_t at_ = 0;
  std::optional<Ns> certificateDueNs_;
};

}  // namespace cidc
