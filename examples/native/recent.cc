// An estimator in one file: a vehicle takes the frames that it heard lately as the contention
// intensity. To try it, copy it into native/estimator/ and run `npm run build`. The sanitizer build
// includes it.
#include <deque>

#include "estimator/estimator.h"

namespace cidc {
namespace {

class Recent final : public Estimator {
 public:
  Recent(const Values& values, const Fleet& fleet)
      : windowNs_(static_cast<Ns>(values.number("window-us") * 1e3)), heard_(fleet.vehicles) {}

  [[nodiscard]] bool listens() const override { return true; }
  void hear(Vehicle receiver, const Packet& /*packet*/, Ns now) override {
    heard_[receiver].push_back(now);
  }
  void reset(Vehicle vehicle) override { heard_[vehicle].clear(); }

  std::uint32_t estimate(const Packet& packet, Contention /*truth*/) override {
    std::deque<Ns>& times = heard_[packet.vehicle];
    while (!times.empty() && times.front() + windowNs_ < packet.generatedNs) times.pop_front();
    return 1 + static_cast<std::uint32_t>(times.size());
  }

 private:
  Ns windowNs_;
  std::vector<std::deque<Ns>> heard_;
};

[[maybe_unused]] const bool kAdded = Estimators::add({
    .name = "recent",
    .help = "one more than the frames heard lately",
    .parameters = {{.name = "window-us",
                    .help = "how far back to count",
                    .unit = "µs",
                    .fallback = 1000.0,
                    .min = 1,
                    .max = 1e6}},
    .make = makeEstimator<Recent>,
});

}  // namespace
}  // namespace cidc
