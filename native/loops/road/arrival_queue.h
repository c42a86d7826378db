// Who acts next, in the order of time and then of the vehicles' numbers. Most vehicles act once a
// cycle and in the same order as before, so a cycle's list comes nearly sorted.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <queue>
#include <vector>

#include "core/time.h"

namespace cidc {

class ArrivalQueue {
 public:
  struct Entry {
    Ns timeNs;
    Vehicle vehicle;
    auto operator<=>(const Entry&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
  };

  // An entry that a later one has made void stays, and the caller passes over it.
  void add(Entry entry) {
    if (entry.timeNs < endNs_) {
      added_.push(entry);
    } else if (entry.timeNs != kNever) {
      later_.push_back(entry);
    }
  }

  // Starts a stretch of time, once all entries before it have been taken.
  void open(Ns endNs);

  // One who is likely to act after this many others. Null near the end of the stretch.
  [[nodiscard]] const Entry* ahead(std::size_t others) const {
    return next_ + others < sorted_.size() ? &sorted_[next_ + others] : nullptr;
  }

  std::optional<Entry> takeBefore(Ns timeNs) {
    if (!added_.empty() && (next_ == sorted_.size() || added_.top() < sorted_[next_])) {
      const Entry entry = added_.top();
      if (entry.timeNs >= timeNs) return std::nullopt;
      added_.pop();
      return entry;
    }
    if (next_ == sorted_.size() || sorted_[next_].timeNs >= timeNs) return std::nullopt;
    return sorted_[next_++];
  }

 private:
  Ns endNs_ = 0;
  std::vector<Entry> sorted_;
  std::size_t next_ = 0;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> added_;
  std::vector<Entry> later_;
};

}  // namespace cidc
