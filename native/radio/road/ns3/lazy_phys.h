// The tiles' logs, and each vehicle's Ns3Phy, which gets frames from the log only when it is asked.
// Unless the vehicle is counting down, it then skips to the end of the last frame that it decoded,
// or to the start of the last one that it sensed after a silence. So an Ns3Phy sees only the few
// frames around its vehicle's own messages.
#pragma once

#include "loops/road/medium.h"
#include "radio/road/ns3/tile_log.h"

namespace cidc::CIDC_ISA {

class LazyPhys {
 public:
  LazyPhys(const Scenario& scenario, const Ns3Phy::Rules& rules, Medium& medium)
      : scenario_(scenario),
        rules_(rules),
        medium_(medium),
        spec_(scenario.radio.ns3.value_or(Ns3Spec{})),
        phys_(scenario.mobility.size()) {}

  TileLog& log(std::size_t word) { return tiles_[word].log; }

  // A log with room for one more frame.
  TileLog& makeRoom(std::size_t word) {
    if (log(word).isFull()) [[unlikely]]
      trim(tiles_[word]);
    return log(word);
  }

  // A frame that reaches these members has been added to the log.
  void added(std::size_t word, Word reached) { tiles_[word].behind |= reached; }

  // A frame has ended, and the log says who decoded it.
  void ended(TileLog& log, std::size_t index) const {
    TileFrame& frame = log[index];
    frame.mayEndAt = frame.decoded & frame.locked.sure;
    if (frame.mayEndAt == frame.sensed) return;
    // Whoever senses a frame is busy to its end, which must outlast any earlier EIFS.
    const Ns silentNs = std::min(frame.signal.startNs, frame.signal.endNs - spec_.eifsNs + kDifsNs);
    frame.mayStartAt = frame.sensed & log.silentBefore(index, silentNs);
  }

  // As Ns3Phy::update, with all frames that have begun.
  [[gnu::noinline, gnu::flatten]] Ns3Phy& update(Node node, Ns now) {
    Tile& tile = tiles_[node / 64];
    const unsigned member = node % 64;
    if ((tile.behind & bitOf(node)) != 0) catchUp(tile, member);
    tile.next[member] = tile.log.end();
    tile.mayCount |= bitOf(node);
    Ns3Phy& phy = phys_[tile.log.vehicle(member)];
    phy.update(rules_, tile.log.vehicle(member), now);
    phy.forgetUpTo(std::min(now, openFromNs()));
    return phy;
  }

  // Every Ns3Phy gets all its frames, and the logs start afresh.
  [[gnu::noinline]] void renumber(const NodeLayout& layout, const std::vector<Node>& nodes,
                                  Ns overNs) {
    for (Tile& tile : tiles_) {
      forEachNode(tile.members, 0, [&](Node member) {
        const Vehicle vehicle = tile.log.vehicle(member);
        if (nodes[vehicle] == kNoNode) {
          phys_[vehicle] = {};
        } else if ((tile.behind & bitOf(member)) != 0) {
          catchUp(tile, member);
        }
      });
    }
    tiles_.clear();
    tiles_.reserve(layout.words);
    for (Node first = 0; first < layout.size; first += 64) {
      const Word members = layout.size - first < 64 ? bitOf(layout.size) - 1 : ~Word{0};
      tiles_.push_back({members, TileLog(scenario_, layout.vehicle + first, overNs)});
    }
  }

 private:
  struct Tile {
    Word members;
    TileLog log;
    Word behind = 0;                     // those for whom the log has more frames
    Word mayCount = ~Word{0};            // the others are not counting down
    std::array<std::size_t, 64> next{};  // the first frame that each has not been given
  };

  // No frame that has yet to end started before this.
  [[nodiscard]] Ns openFromNs() const {
    return medium_.size() > 0 ? medium_.oldest().startNs : kNever;
  }

  // Those who may skip to the end of this frame, if the log begins at `begin`. All frames that
  // overlap it must be in the log, and must have ended, since they could be asked about.
  [[nodiscard]] Word skippable(const TileFrame& frame, std::size_t begin, Ns openNs) const {
    const bool isSettled =
        frame.overlapsFrom >= begin && frame.signal.endNs + spec_.longestFlightNs <= openNs;
    return isSettled ? frame.mayEndAt : 0;
  }

  void give(const TileLog& log, std::size_t index, unsigned member) {
    const TileFrame& frame = log[index];
    const Vehicle vehicle = log.vehicle(member);
    const Link link{vehicle,
                    {},
                    log.distanceTo(frame, member),
                    log.powerMw(index, member),
                    (frame.sensed & bitOf(member)) != 0};
    phys_[vehicle].add(IncomingFrame::of(frame.signal, link, log.number(member)));
  }

  void skipToEnd(const TileLog& log, std::size_t index, unsigned member) {
    const Ns endNs = log.arrivalNs(log[index], member) + log[index].lengthNs;
    phys_[log.vehicle(member)].skipTo(endNs);
    for (std::size_t i = log[index].overlapsFrom; i < index; ++i) {
      if ((log[i].reached & bitOf(member)) != 0 && log[i].overNs() > endNs) give(log, i, member);
    }
  }

  // Gives a member its frames up to the last, or only while it counts down.
  void follow(Tile& tile, unsigned member, bool onlyWhileCounting) {
    const TileLog& log = tile.log;
    const Vehicle vehicle = log.vehicle(member);
    Ns3Phy& phy = phys_[vehicle];
    const Ns openNs = openFromNs();
    std::size_t& next = tile.next[member];
    for (; next < log.end(); ++next) {
      if ((log[next].reached & bitOf(member)) == 0) continue;
      const Ns now = log[next].signal.startNs;
      phy.update(rules_, vehicle, now);
      if (onlyWhileCounting && !rules_.listener.isCounting(vehicle, now)) {
        tile.mayCount &= ~bitOf(member);
        return;
      }
      phy.forgetUpTo(std::min(now, openNs));
      give(log, next, member);
    }
  }

  [[gnu::noinline, gnu::flatten]] void countDown(Tile& tile, unsigned member) {
    tile.next[member] = std::max(tile.next[member], tile.log.begin());
    if ((tile.mayCount & bitOf(member)) != 0) follow(tile, member, true);
  }

  [[gnu::noinline, gnu::flatten]] void catchUp(Tile& tile, unsigned member) {
    countDown(tile, member);
    const TileLog& log = tile.log;
    const Ns openNs = openFromNs();
    for (std::size_t i = log.end(); i-- > tile.next[member];) {
      if ((skippable(log[i], log.begin(), openNs) & bitOf(member)) != 0) {
        skipToEnd(log, i, member);
        tile.next[member] = i + 1;
      } else if ((log[i].mayStartAt & bitOf(member)) != 0) {
        phys_[log.vehicle(member)].restart();
        tile.next[member] = i;
      }
    }
    follow(tile, member, false);
    tile.behind &= ~bitOf(member);
  }

  // Drops the older half of a log. Those who cannot skip it get their frames first.
  [[gnu::noinline]] void trim(Tile& tile) {
    TileLog& log = tile.log;
    const std::size_t kept = std::midpoint(log.begin(), log.end());
    const Ns openNs = openFromNs();
    bool isNeeded = log.begin() == log.end();
    for (std::size_t i = log.begin(); i < kept; ++i)
      isNeeded |= log[i].overNs() + spec_.longestFlightNs > openNs;
    if (isNeeded) return log.grow();
    Word canSkip = 0;
    Ns silenceNs = 0;  // the longest
    Ns silentUntilNs = 0;
    for (std::size_t i = kept; i < log.end(); ++i) {
      canSkip |= skippable(log[i], kept, openNs) | log[i].mayStartAt;
      const Ns startNs = log[i].signal.startNs;
      silentUntilNs = startNs - log[i].silentFromNs > silenceNs ? startNs : silentUntilNs;
      silenceNs = std::max(silenceNs, startNs - log[i].silentFromNs);
    }
    forEachNode(tile.behind & (tile.mayCount | ~canSkip), 0, [&](Node member) {
      if (tile.next[member] >= kept) return;
      rules_.listener.notifySilence(log.vehicle(member), silentUntilNs - silenceNs, silentUntilNs);
      if ((canSkip & bitOf(member)) != 0) return countDown(tile, member);
      catchUp(tile, member);
    });
    log.dropBefore(kept);
  }

  const Scenario& scenario_;
  const Ns3Phy::Rules& rules_;
  Medium& medium_;
  Ns3Spec spec_;
  std::vector<Ns3Phy> phys_;  // by vehicle
  std::vector<Tile> tiles_;   // by word
};

}  // namespace cidc::CIDC_ISA
