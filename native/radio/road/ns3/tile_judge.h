// What Ns3Phy will make of a frame, for a whole tile at a time. It knows only between which times
// each frame arrives in the tile, and so works with bounds. Where they do not settle a question, it
// leaves the member open, and that vehicle's Ns3Phy must be asked.
#pragma once

#include "radio/road/ns3/sum_limit.h"
#include "radio/road/ns3/tile_log.h"

namespace cidc::CIDC_ISA {

class TileJudge {
 public:
  TileJudge(const Scenario& scenario, const Ns3Phy::Rules& rules)
      : hasPowers_(scenario.radio.hasPowers()),
        noiseMw_(static_cast<float>(rules.noiseMw)),
        header_(rules.header),
        payload_(rules.payload) {}

  // The questions that follow are about this frame, which must be over.
  void select(TileLog& log, std::size_t index) {
    log_ = &log;
    // An earlier frame may be longer, but its header is over.
    for (std::size_t i = std::max(log[index].overlapsFrom, log.begin()); i < index; ++i) {
      if (!log[i].isJudged) [[unlikely]]
        judgeEarlier(i);
    }
    findOthers(index);
    if (!own_->isJudged) judgeStart();
  }

  Verdict decoded() {
    return own_->held &
           survives(own_->held.maybe, {Ns3Phy::kPayloadFromNs, own_->lengthNs}, payload_);
  }

  // The three that follow are the steps of Ns3Reception::causeOfLoss.
  [[nodiscard]] Verdict sending() const { return anyOn(whole(), &TileFrame::sender); }

  Verdict noiseIsStronger() { return sumIsAtMost(whole(), 0, 0, noiseMw_); }

  // For the given members, at whom some frame overlaps it. `isDirect(signal)` is asked about those
  // that start together with it.
  template <typename IsDirect>
  Verdict strongestIsDirect(Word members, IsDirect isDirect) {
    Word reached = 0;
    for (Other& other : others_) {
      const Signal& signal = other.frame->signal;
      other.isDirect =
          Ns3Reception::startTogether(own_->signal.startNs, signal.startNs) && isDirect(signal);
      reached |= other.isDirect ? other.frame->reached : 0;
    }
    Verdict verdict;
    forEachClass(members & reached, [&](unsigned member, Word alike) {
      std::array<float, 2> leastMw{};  // of the strongest that is not direct, and that is
      std::array<float, 2> mostMw{};
      for (const Other& other : others_) {
        const float powerMw = log_->powerMw(other.index, member);
        const std::size_t kind = other.isDirect ? 1 : 0;
        if (other.isOn(whole())) leastMw[kind] = std::max(leastMw[kind], powerMw);
        mostMw[kind] = std::max(mostMw[kind], powerMw);
      }
      verdict.sure |= leastMw[1] >= mostMw[0] ? alike : 0;
      verdict.maybe |= mostMw[1] >= leastMw[0] ? alike : 0;
    });
    return verdict;
  }

  // Those who may have sent or received another frame during it. For all others, a frame that they
  // did not decode is garbled.
  [[nodiscard]] Word mayBeOccupied() const {
    Word members = 0;
    for (const Other& other : others_) {
      const TileFrame& frame = *other.frame;
      const bool mayOutlast = other.latestNs + frame.lengthNs > own_->lengthNs;
      members |= frame.sender | (mayOutlast ? frame.locked.maybe : frame.decoded);
    }
    return members;
  }

 private:
  static constexpr Ns kDetectionNs = Ns3Phy::kDetectionNs;

  // Times here count from the selected frame's arrival at a member.
  struct Part {
    Ns fromNs;
    Ns toNs;
  };

  // Which frames overlap is hard to predict, so these two take the place of branches.
  static bool both(bool one, bool other) { return (unsigned{one} & unsigned{other}) != 0; }
  static Word onlyIf(bool holds, Word members) { return members & (Word{0} - Word{holds}); }

  // A frame that may overlap the selected one.
  struct Other {
    const TileFrame* frame;
    std::size_t index;
    Ns earliestNs;  // of its arrival
    Ns latestNs;
    bool isDirect = false;
    float leastBytes = 0;  // of the part in question, in the chunks in which it is on
    float mostBytes = 0;

    // At some time in the part, at all members.
    [[nodiscard]] bool isOn(Part part) const {
      return both(latestNs < part.toNs, part.fromNs < earliestNs + frame->lengthNs);
    }
    [[nodiscard]] bool mayBeOn(Part part) const {
      return both(earliestNs < part.toNs, part.fromNs < latestNs + frame->lengthNs);
    }
    // How many of its start and its end may lie inside the part.
    [[nodiscard]] int cuts(Part part) const {
      const auto cutsAt = [&](Ns intoNs) {
        return int{earliestNs + intoNs < part.toNs} & int{part.fromNs < latestNs + intoNs};
      };
      return cutsAt(0) + cutsAt(frame->lengthNs);
    }
  };

  [[nodiscard]] Part whole() const { return {0, own_->lengthNs}; }

  [[gnu::noinline]] void judgeEarlier(std::size_t index) {
    findOthers(index);
    judgeStart();
  }

  void findOthers(std::size_t index) {
    TileLog& log = *log_;
    own_ = &log[index_ = index];
    const std::size_t first = std::max(own_->overlapsFrom, log.begin());
    if (room_.size() < log.end() - first) {
      room_.resize(2 * (log.end() - first));
      rows_.resize(room_.size());
    }
    std::size_t count = 0;
    for (std::size_t i = first; i < log.end(); ++i) {
      const TileFrame& frame = log[i];
      Other& other = room_[count];
      other.frame = &frame;
      other.index = i;
      other.earliestNs = frame.firstNs - own_->lastNs;
      other.latestNs = frame.lastNs - own_->firstNs;
      const bool meets = ((frame.reached | frame.sender) & own_->sensed) != 0;
      count += unsigned{i != index} & unsigned{meets} & unsigned{other.mayBeOn(whole())};
    }
    others_ = {room_.data(), count};
  }

  // Preamble detection and the header.
  void judgeStart() {
    Verdict locked = locks();
    if (locked.open() != 0) locked = locksByMember(locked);
    constexpr Part kHeader{Ns3Phy::kHeaderFromNs, Ns3Phy::kPayloadFromNs};
    // The SINR of detection is safe for a header, unless another frame arrives in between.
    Word disturbed = 0;
    for (const Other& other : others_) {
      disturbed |=
          onlyIf(both(other.latestNs > kDetectionNs, other.mayBeOn(kHeader)), other.frame->reached);
    }
    own_->locked = own_->held = locked;
    if ((locked.maybe & disturbed) != 0)
      own_->held = locked & survives(locked.maybe, kHeader, header_);
    own_->isJudged = true;
  }

  // Those who are free when it arrives, and detect its preamble.
  Verdict locks() {
    Verdict isTaken = anyOn({0, kDetectionNs + 1}, &TileFrame::sender);
    for (const Other& other : others_) {
      // Of two frames that arrive within the time of detection, only one can have the SINR for it.
      isTaken.maybe |= onlyIf(both(other.earliestNs < -kDetectionNs, other.mayBeOn({0, 1})),
                              other.frame->locked.maybe);
      const bool isInHeader = other.earliestNs > -Ns3Phy::kPayloadFromNs;
      isTaken.sure |= onlyIf(both(other.latestNs < -kDetectionNs, other.isOn({0, 1})),
                             other.frame->held.sure | onlyIf(isInHeader, other.frame->locked.sure));
    }
    const Verdict isFree = Verdict{own_->sensed, own_->sensed} & ~isTaken;
    if (isFree.maybe == 0) return {};
    return isFree & reaches({kDetectionNs, kDetectionNs + 1}, Ns3Phy::kDetectionSinr);
  }

  // Asks again for each open member, with its own times of arrival. Frames often start within a few
  // microseconds of each other, since their senders count slots from the same busy period.
  [[gnu::noinline, gnu::flatten]] Verdict locksByMember(Verdict locked) {
    forEachNode(locked.open(), 0, [&](Node member) {
      const Ns ownNs = log_->arrivalNs(*own_, member);
      for (Other& other : others_)
        other.earliestNs = other.latestNs = log_->arrivalNs(*other.frame, member) - ownNs;
      const Verdict exact = locks();
      locked.sure |= exact.sure & bitOf(member);
      locked.maybe &= exact.maybe | ~bitOf(member);
    });
    findOthers(index_);
    return locked;
  }

  // The members that are in this set of any frame that is on during the part.
  [[nodiscard]] Verdict anyOn(Part part, Word TileFrame::*set) const {
    Verdict verdict;
    for (const Other& other : others_) {
      verdict.sure |= onlyIf(other.isOn(part), other.frame->*set);
      verdict.maybe |= onlyIf(other.mayBeOn(part), other.frame->*set);
    }
    return verdict;
  }

  // Whether it has this SINR, of more than 1, against all the frames of the part together.
  Verdict reaches(Part part, double sinr) {
    return sumIsAtMost(part, noiseMw_, static_cast<float>(1 / sinr), 0);
  }

  // Whether `baseMw` and the other frames of the part add up to at most a share of the frame's own
  // power, plus `extraMw`. On the disk that is less than any one frame.
  Verdict sumIsAtMost(Part part, float baseMw, float share, float extraMw) {
    if (!hasPowers_) return ~anyOn(part, &TileFrame::reached);
    // More than all the rounding of these floats.
    const float margin = 1 + static_cast<float>(others_.size() + 8) * 0x1p-22F;
    const SumLimit limit{baseMw, log_->powersMw(index_), share, extraMw, margin};
    const auto compare = [&](auto counts) {
      std::size_t count = 0;
      for (const Other& other : others_) {
        rows_[count] = log_->powersMw(other.index);
        count += counts(other) ? 1 : 0;
      }
      return limit.isKeptBy({rows_.data(), count});
    };
    bool isInDoubt = false;
    Verdict verdict = compare([&](const Other& other) {
      isInDoubt |= other.isOn(part) != other.mayBeOn(part);
      return other.mayBeOn(part);
    });
    if (isInDoubt)
      verdict.maybe = compare([&](const Other& other) { return other.isOn(part); }).maybe;
    return verdict;
  }

  // Calls `visit(member, alike)` for one of each set of members at whom all powers are the same.
  template <typename Visit>
  void forEachClass(Word members, Visit visit) const {
    while (members != 0) {
      const auto member = static_cast<unsigned>(std::countr_zero(members));
      Word alike = hasPowers_ ? bitOf(member) : members;
      for (std::size_t i = 0; !hasPowers_ && i < others_.size(); ++i) {
        const Word reached = others_[i].frame->reached;
        alike &= (reached & bitOf(member)) != 0 ? reached : ~reached;
      }
      members &= ~alike;
      visit(member, alike);
    }
  }

  // Whether these members decode the part, if they are locked to the frame.
  Verdict survives(Word members, Part part, const HazardBounds& bounds) {
    if (members == 0) return {};
    const Word safe = members & reaches(part, bounds.errors().safeSinr()).sure;
    Verdict verdict{safe, safe};
    if (safe != members) draw(members & ~safe, part, bounds, verdict);
    return verdict;
  }

  // Each member's draw is compared with bounds on its chance. They come from the time in which the
  // strongest other frame is on, and from the rest.
  [[gnu::noinline, gnu::flatten]] void draw(Word members, Part part, const HazardBounds& bounds,
                                            Verdict& verdict) {
    int cuts = 0;
    for (const Other& other : others_) cuts += other.cuts(part);
    // Each cut may add a byte or take one away.
    const auto bytesIn = [&](Ns fromNs, Ns toNs, int more) {
      const Ns lengthNs = std::min(toNs, part.toNs) - std::max(fromNs, part.fromNs);
      return static_cast<float>(std::max<Ns>(1, bounds.errors().bytesIn(lengthNs) + more));
    };
    for (Other& other : others_) {
      const int inside = cuts - other.cuts(part);
      const Ns lengthNs = other.frame->lengthNs;
      other.leastBytes =
          other.isOn(part) ? bytesIn(other.latestNs, other.earliestNs + lengthNs, -inside) : 0;
      other.mostBytes =
          other.mayBeOn(part) ? bytesIn(other.earliestNs, other.latestNs + lengthNs, inside) : 0;
    }
    const float leastBytes = bytesIn(part.fromNs, part.toNs, -cuts);
    const float mostBytes = bytesIn(part.fromNs, part.toNs, cuts);

    forEachClass(members, [&](unsigned one, Word alike) {
      const double ownMw = log_->powerMw(index_, one);
      float least = leastBytes * bounds.least(ownMw / noiseMw_);
      double restMw = noiseMw_;
      float strongestMw = 0;
      float strongestBytes = 0;
      for (const Other& other : others_) {
        const float powerMw = other.mostBytes > 0 ? log_->powerMw(other.index, one) : 0;
        least = std::max(least, other.leastBytes * bounds.least(ownMw / (noiseMw_ + powerMw)));
        strongestBytes = powerMw > strongestMw ? other.mostBytes : strongestBytes;
        restMw += std::min(powerMw, strongestMw);
        strongestMw = std::max(powerMw, strongestMw);
      }
      const float most = strongestBytes * bounds.most(ownMw / (restMw + strongestMw)) +
                         mostBytes * bounds.most(ownMw / restMw);
      // Beyond this hazard the chance is less than the rounding.
      constexpr float kHigh = 30;
      constexpr double kRounding = 1e-6;
      const double sureBelow = std::exp(-std::min(most, kHigh)) - kRounding;
      const double maybeBelow = std::exp(-std::min(least, kHigh)) + kRounding;
      const Signal signal = own_->signal;
      const TileLog& log = *log_;
      forEachNode(alike, 0, [&](Node member) {
        const double drawn = Ns3Phy::drawOf(signal.bitsAt(log.number(member)), part.fromNs);
        if (drawn >= maybeBelow) return;
        verdict.sure |= onlyIf(drawn < sureBelow, bitOf(member));
        verdict.maybe |= bitOf(member);
      });
    });
  }

  bool hasPowers_;
  float noiseMw_;
  HazardBounds header_;
  HazardBounds payload_;
  TileLog* log_ = nullptr;
  std::size_t index_ = 0;  // of the selected frame
  TileFrame* own_ = nullptr;
  std::span<Other> others_;
  std::vector<Other> room_;         // for them
  std::vector<const float*> rows_;  // and for their powers
};

}  // namespace cidc::CIDC_ISA
