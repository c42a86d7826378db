#include "loops/road/arrival_queue.h"

namespace cidc {

void ArrivalQueue::open(Ns endNs) {
  endNs_ = endNs;
  sorted_.clear();
  next_ = 0;
  // An entry that is out of order may be too early or the one before it too late, so both are set
  // aside.
  std::vector<Entry> strays;
  std::erase_if(later_, [&](Entry entry) {
    if (entry.timeNs >= endNs) return false;
    if (sorted_.empty() || sorted_.back() < entry) {
      sorted_.push_back(entry);
    } else {
      strays.insert(strays.end(), {sorted_.back(), entry});
      sorted_.pop_back();
    }
    return true;
  });
  std::sort(strays.begin(), strays.end());
  const auto middle = sorted_.insert(sorted_.end(), strays.begin(), strays.end());
  std::inplace_merge(sorted_.begin(), middle, sorted_.end());
}

}  // namespace cidc
