// Two-hop offsets: our extension, and not the paper's. Each vehicle generates at the start of a
// slot, and tells its neighbours which slots it found used and which garbled. From their reports it
// learns of senders that it cannot hear, and moves away from them. Reporting on slots is the idea
// of RR-ALOHA and VeMAC. examples/two-hop.ts is the same in TypeScript.
#pragma once

#include <optional>
#include <utility>

#include "offset/offset.h"
#include "offset/slot_report.h"

namespace cidc {

class TwoHop final : public Offset {
 public:
  explicit TwoHop(const Setting& setting)
      : cycleNs_(setting.cycleNs),
        bytes_(static_cast<int>(setting.values.number("report-bytes"))),
        margin_(setting.values.number("margin")),
        slots_(setting, bytes_),
        tags_(slots_, ReportFormat::TwoHop),
        random_(setting.seed) {}

  [[nodiscard]] bool listens() const override { return bytes_ > 0; }

  Ns start(Ns nowNs, Ns drawnNs) override {
    lastNs_ = nowNs;
    moveTo(static_cast<int>(drawnNs * slots_.count() / cycleNs_), false);
    return slots_.offsetNs(slot_);
  }

  std::uint64_t report(const VehicleView& view, Ns airtimeNs, std::string& contents) override {
    hasSent_ = true;
    covered_ = std::max(covered_, slots_.coveredBy(airtimeNs));
    contents.assign(static_cast<std::size_t>(bytes_), 0);
    const int window = windowAt(view.cycle, view.nowNs - view.cycle * cycleNs_);
    const int first = slots_.width() * window;
    const int end = first + 4 * bytes_;
    const auto mark = [&](int slot, bool isGarbled) {
      markSlot(contents, slot - first, isGarbled);
    };
    if (slot_ >= first && slot_ < end) mark(slot_, false);
    forEachSensed(view, first, end, mark);
    return tags_.of(window);
  }

  [[nodiscard]] std::uint64_t tagAt(Ns generatedNs) const override {
    return tags_.of(windowAt(generatedNs / cycleNs_, generatedNs % cycleNs_));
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
    } else {
      use_.reset();
    }
    if (use_ && loss > margin_) tryToMove(view, *use_, loss);
    lastNs_ = view.nowNs;
    return slots_.offsetNs(slot_);
  }

 private:
  static constexpr float kDecay = 0.7F;  // of all counts, with each message
  static constexpr int kCandidates = 3;
  static constexpr double kMostChance = 0.6;
  static constexpr double kFullGain = 0.1;
  static constexpr double kSlack = 1.15;

  // Which window a message reports on follows from when it was generated, so it takes no bits.
  [[nodiscard]] int windowAt(std::int64_t cycle, Ns phaseNs) const {
    return static_cast<int>(static_cast<std::uint32_t>(slots_.slotAt(phaseNs) + cycle) %
                            static_cast<std::uint32_t>(slots_.windows()));
  }

  void moveTo(int slot, bool isNew) {
    slot_ = slot;
    isNew_ = isNew;
    reports_ = garbled_ = 0;
  }

  // In the last cycle, or since the last message if that is longer ago.
  template <typename Visit>
  void forEachSensed(const VehicleView& view, int first, int end, Visit visit) const {
    slots_.forEachSensed(
        view, std::min(lastNs_, view.nowNs - cycleNs_), first, end,
        [&](int slot, const Sensed& frame) { visit(slot, frame.says == nullptr); });
  }

  void watchOwnSlot(const VehicleView& view) {
    const std::uint64_t tag = tags_.of(slot_ / slots_.width());
    const int at = slot_ % slots_.width();
    int reports = 0;
    int garbled = 0;
    view.heard.forEachTagged(tag, lastNs_, [&](const Broadcast& says) {
      ++reports;
      garbled += garbledBit(says, at);
    });
    reports_ = kDecay * reports_ + reports;
    garbled_ = kDecay * garbled_ + garbled;
  }

  void survey(const VehicleView& view) {
    ReportedUse& use = use_ ? *use_ : use_.emplace(slots_);
    use.decay(kDecay);
    view.heard.forEachAfter(lastNs_, [&](const Sensed& frame) {
      if (const auto window = tags_.windowOf(frame)) use.add(*window, *frame.says);
    });
  }

  // The share of neighbours at which its frames would meet another, plus 1 if it senses one there
  // itself.
  [[nodiscard]] double costOf(const VehicleView& view, const ReportedUse& use, int first) const {
    const int end = std::min(first + covered_, slots_.count());
    double cost = 0;
    for (int slot = first; slot < end; ++slot) cost = std::max(cost, use.shareOf(slot));
    bool isSensed = false;
    forEachSensed(view, first, end, [&](int /*slot*/, bool /*isGarbled*/) { isSensed = true; });
    return cost + (isSensed ? 1 : 0);
  }

  // Were all to take the cheapest slot, they would meet there. With a few candidates drawn at
  // random they spread out, and the scarcer good slots are, the fewer vehicles move at once. A slot
  // that is a little worse will do too, so that where slots run out it is not always the same pairs
  // who starve.
  void tryToMove(const VehicleView& view, const ReportedUse& use, double loss) {
    const double lot = random_.uniform();
    if (lot >= kMostChance) return;
    int best = slot_;
    double least = 3;
    for (int i = 0; i < kCandidates; ++i) {
      const auto slot = static_cast<int>(random_.uniform() * slots_.count());
      const double cost = costOf(view, use, slot);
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
  ReportTags tags_;
  RandomSequence random_;
  int slot_ = 0;
  int covered_ = 1;  // slots, by its longest frame
  bool hasSent_ = false;
  bool isNew_ = false;
  Ns lastNs_ = 0;
  double reports_ = 0;  // on its own slot
  double garbled_ = 0;
  std::optional<ReportedUse> use_;
};

inline const bool kTwoHopAdded = Offsets::add({
    .name = "two-hop",
    .help = "our extension: vehicles report what they sense, and move away from collisions",
    .parameters = {reportBytesParameter(0),
                   {.name = "margin",
                    .help = "the loss that a vehicle puts up with; 0.1 with a physical radio",
                    .fallback = 0.03,
                    .min = 0,
                    .max = 1},
                   guardParameter()},
    .defaults = slottedDefaults(),
    .physicalDefaults = {{"margin", 0.1}},
    .make = makePart<Offset, TwoHop>,
});

}  // namespace cidc
