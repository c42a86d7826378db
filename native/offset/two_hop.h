// Two-hop offsets: our extension, and not the paper's. Each vehicle generates at the start of a
// slot, and tells its neighbours which slots it found used and which garbled. From their reports it
// learns of senders that it cannot hear, and moves away from them. Reporting on slots is the idea
// of RR-ALOHA and VeMAC. examples/two-hop.ts is the same in TypeScript.
#pragma once

#include <array>
#include <utility>

#include "offset/offset.h"
#include "offset/slots.h"

namespace cidc {

class TwoHop final : public Offset {
 public:
  explicit TwoHop(const Setting& setting)
      : cycleNs_(setting.cycleNs),
        bytes_(static_cast<int>(setting.values.number("report-bytes"))),
        margin_(setting.values.number("margin")),
        slots_(slotsFor(setting, bytes_)),
        random_(setting.seed) {}

  [[nodiscard]] bool listens() const override { return bytes_ > 0; }

  Ns start(Ns nowNs, Ns drawnNs) override {
    lastNs_ = nowNs;
    moveTo(static_cast<int>(drawnNs * slots_.count() / cycleNs_), false);
    return slots_.offsetNs(slot_);
  }

  // A byte covers four slots: its low bits say which were used, and its high bits which were
  // garbled.
  std::uint64_t report(const VehicleView& view, Ns airtimeNs, std::string& contents) override {
    hasSent_ = true;
    covered_ = std::max(covered_, slots_.coveredBy(airtimeNs));
    contents.assign(static_cast<std::size_t>(bytes_), 0);
    const int window = slots_.windowAt(view.cycle, view.nowNs - view.cycle * cycleNs_);
    const int first = slots_.width() * window;
    const int end = first + 4 * bytes_;
    const auto mark = [&](int slot, bool isGarbled) {
      char& byte = contents[static_cast<std::size_t>((slot - first) / 4)];
      byte = static_cast<char>(byte | ((isGarbled ? 0x11 : 0x01) << (slot % 4)));
    };
    if (slot_ >= first && slot_ < end) mark(slot_, false);
    forEachSensed(view, first, end, mark);
    return tagOf(window);
  }

  [[nodiscard]] std::uint64_t tagAt(Ns generatedNs) const override {
    return tagOf(slots_.windowAt(generatedNs / cycleNs_, generatedNs % cycleNs_));
  }

  // It thinks only when it sends, so for a vehicle that skips cycles all goes slower and nothing is
  // lost.
  Ns next(const VehicleView& view) override {
    if (!std::exchange(hasSent_, false)) return slots_.offsetNs(slot_);
    const bool wasNew = std::exchange(isNew_, false);
    if (!wasNew) watchOwnSlot(view);
    const double loss = garbled_ / (reports_ + 1);
    // A vehicle that is content needs no picture of the other slots, which saves most of the work.
    if (wasNew || loss > margin_ / 2) {
      survey(view);
    } else if (!used_.empty()) {
      used_ = reportsOn_ = std::vector<float>();
    }
    if (loss > margin_) tryToMove(view, loss);
    lastNs_ = view.nowNs;
    return slots_.offsetNs(slot_);
  }

 private:
  static constexpr float kDecay = 0.7F;  // of all counts, with each message
  static constexpr int kCandidates = 3;
  static constexpr double kMostChance = 0.6;
  static constexpr double kFullGain = 0.1;
  static constexpr double kSlack = 1.15;
  static constexpr double kDoubt = 0.2;  // reports' worth of belief that an unreported slot is used

  static Slots slotsFor(const Setting& setting, int bytes) {
    const Ns txNs = setting.framing.airtimeNs(0, bytes);
    // A counter of M takes M mini-slots, which only the first frame after a pause has free.
    const double m = setting.values.numberOr("m", 1);
    const auto guard = static_cast<MiniSlot>(setting.values.numberOr("guard", m > 1 ? m : 0));
    return {setting.cycleNs, txNs, Airtime(txNs, setting.gaps).hold + guard,
            std::max(4, 4 * bytes)};
  }

  [[nodiscard]] std::uint64_t tagOf(int window) const {
    return (static_cast<std::uint64_t>(256 * slots_.count() + bytes_) << 32U) +
           static_cast<std::uint64_t>(window);
  }

  void moveTo(int slot, bool isNew) {
    slot_ = slot;
    isNew_ = isNew;
    reports_ = garbled_ = 0;
  }

  // In the last cycle, or since the last message if that is longer ago.
  template <typename Visit>
  void forEachSensed(const VehicleView& view, int first, int end, Visit visit) const {
    const Ns sinceNs = std::min(lastNs_, view.nowNs - cycleNs_);
    for (Ns cycle = view.cycle; cycle >= 0 && (cycle + 1) * cycleNs_ > sinceNs; --cycle) {
      const Ns startNs = cycle * cycleNs_;
      const auto [fromNs, toNs] = slots_.timeOf(first, end);
      view.heard.forEachDuring(startNs + fromNs, startNs + toNs, sinceNs, [&](const Sensed& frame) {
        slots_.forEachUnder(frame.startNs - startNs, frame.endNs - startNs, first, end,
                            [&](int slot) { visit(slot, frame.says == nullptr); });
      });
    }
  }

  void watchOwnSlot(const VehicleView& view) {
    const std::uint64_t tag = tagOf(slot_ / slots_.width());
    const auto at = static_cast<std::size_t>(slot_ % slots_.width());
    int reports = 0;
    int garbled = 0;
    view.heard.forEachTagged(tag, lastNs_, [&](const Broadcast& says) {
      ++reports;
      garbled += (says.contents[at / 4] >> (4 + at % 4)) & 1;
    });
    reports_ = kDecay * reports_ + reports;
    garbled_ = kDecay * garbled_ + garbled;
  }

  void survey(const VehicleView& view) {
    static constexpr auto kBits = [] {
      std::array<std::array<float, 4>, 16> bits{};
      for (unsigned i = 0; i < 64; ++i)
        bits[i / 4][i % 4] = static_cast<float>(((i / 4) >> (i % 4)) & 1U);
      return bits;
    }();
    const auto width = static_cast<std::size_t>(slots_.width());
    reportsOn_.resize(static_cast<std::size_t>(slots_.windows()));
    used_.resize(reportsOn_.size() * width);
    for (float& count : reportsOn_) count *= kDecay;
    for (float& count : used_) count *= kDecay;
    view.heard.forEachAfter(lastNs_, [&](const Sensed& frame) {
      if (frame.says == nullptr) return;
      const std::uint64_t window = frame.says->reportTag - tagOf(0);
      if (window >= reportsOn_.size()) return;
      ++reportsOn_[window];
      const char* bytes = frame.says->contents.data();
      float* used = &used_[window * width];
      for (std::size_t byte = 0; byte < width / 4; ++byte, used += 4) {
        const std::array<float, 4> bits = kBits[static_cast<std::size_t>(bytes[byte] & 15)];
        for (std::size_t i = 0; i < 4; ++i) used[i] += bits[i];
      }
    });
  }

  // The share of neighbours at which its frames would meet another, plus 1 if it senses one there
  // itself.
  [[nodiscard]] double costOf(const VehicleView& view, int first) const {
    const int end = std::min(first + covered_, slots_.count());
    double cost = 0;
    for (int slot = first; slot < end; ++slot) {
      const auto window = static_cast<std::size_t>(slot / slots_.width());
      cost = std::max(cost,
                      (used_[static_cast<std::size_t>(slot)] + kDoubt) / (reportsOn_[window] + 1));
    }
    bool isSensed = false;
    forEachSensed(view, first, end, [&](int /*slot*/, bool /*isGarbled*/) { isSensed = true; });
    return cost + (isSensed ? 1 : 0);
  }

  // Were all to take the cheapest slot, they would meet there. With a few candidates drawn at
  // random they spread out, and the scarcer good slots are, the fewer vehicles move at once. A slot
  // that is a little worse will do too, so that where slots run out it is not always the same pairs
  // who starve.
  void tryToMove(const VehicleView& view, double loss) {
    const double lot = random_.uniform();
    if (lot >= kMostChance) return;
    int best = slot_;
    double least = 3;
    for (int i = 0; i < kCandidates; ++i) {
      const auto slot = static_cast<int>(random_.uniform() * slots_.count());
      const double cost = costOf(view, slot);
      if (slot == slot_ || cost >= least) continue;
      best = slot;
      least = cost;
    }
    // Reports in the first cycle after a move are from before it, so that one is passed over.
    if (lot < kMostChance * (kSlack * loss - least) / kFullGain) moveTo(best, true);
  }

  Ns cycleNs_;
  int bytes_;
  double margin_;
  Slots slots_;
  RandomSequence random_;
  int slot_ = 0;
  int covered_ = 1;  // slots, by its longest frame
  bool hasSent_ = false;
  bool isNew_ = false;
  Ns lastNs_ = 0;
  double reports_ = 0;  // on its own slot
  double garbled_ = 0;
  std::vector<float> reportsOn_;  // by window
  std::vector<float> used_;       // by slot
};

inline const bool kTwoHopAdded = Offsets::add({
    .name = "two-hop",
    .help = "our extension: vehicles report what they sense, and move away from collisions",
    .parameters = {{.name = "report-bytes",
                    .help = "bytes of report in each message, each for four slots",
                    .fallback = 6.0,
                    .min = 0,
                    .max = 255,
                    .whole = true},
                   {.name = "margin",
                    .help = "the loss that a vehicle puts up with; 0.1 with a physical radio",
                    .fallback = 0.03,
                    .min = 0,
                    .max = 1},
                   {.name = "guard",
                    .help = "spare mini-slots in a slot; without it, M if that is above 1",
                    .min = 0,
                    .max = 1000,
                    .whole = true}},
    // The horizon ends before the frame of the slot before, which is no rival.
    .defaults = {{"m", 1.0}, {"estimator", "table"}, {"start", "cold"}, {"horizon-us", 300.0}},
    .physicalDefaults = {{"margin", 0.1}},
    .make = makePart<Offset, TwoHop>,
});

}  // namespace cidc
