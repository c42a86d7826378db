// For each sender, the last message that each receiver had from it, without a number per pair.
// Most receivers have the sender's latest frame. The rest form a few cohorts that share an older
// one, so a frame costs a few operations per 64 receivers.
#pragma once

#include "road/prelude.h"

namespace cidc::CIDC_ISA {

class LastHeard {
 public:
  explicit LastHeard(const Seating& seating) : seating_(seating) {}

  // The receivers of the latest frame.
  [[nodiscard]] const Word* fresh(Seat sender) const { return fresh_[sender]; }
  [[nodiscard]] LastMessage latest(Seat sender) const { return senders_[sender].latest; }

  // When the longest silence began. Holds while only hear() adds receivers.
  [[nodiscard]] Ns oldestNs(Seat sender) const {
    const Sender& s = senders_[sender];
    return s.cohorts.empty() ? s.latest.heardNs : messageOf(s.cohorts.data()).heardNs;
  }

  // These receivers get a message. `visit(count, previous)` is called for those that had one.
  template <typename Visit>
  void hear(Seat sender, const Word* receivers, LastMessage message, Visit visit) {
    Sender& s = senders_[sender];
    Word* fresh = fresh_[sender];
    int kept = 0;
    Word changed = 0;
    for (std::size_t w = 0; w < seating_.span; ++w) {
      kept += std::popcount(fresh[w] & receivers[w]);
      changed |= fresh[w] ^ receivers[w];
    }
    visit(kept, s.latest);
    if (changed != 0) {
      leaveCohorts(sender, receivers, visit);
      addCohort(s, s.latest, fresh, receivers);
      std::copy_n(receivers, seating_.span, fresh);
    }
    s.latest = message;
  }

  // Adds receivers that are not yet listed.
  void add(Seat sender, const Word* receivers, LastMessage message) {
    Word* fresh = fresh_[sender];
    Word any = 0;
    for (std::size_t w = 0; w < seating_.span; ++w) any |= fresh[w];
    if (any != 0) {
      addCohort(senders_[sender], message, receivers, fresh);
    } else {
      std::copy_n(receivers, seating_.span, fresh);
      senders_[sender].latest = message;
    }
  }

  // Takes receivers off the list. `visit(count, message)` is called for them.
  template <typename Visit>
  void remove(Seat sender, const Word* receivers, Visit visit) {
    leaveCohorts(sender, receivers, visit);
    Word* fresh = fresh_[sender];
    int count = 0;
    for (std::size_t w = 0; w < seating_.span; ++w) {
      count += std::popcount(fresh[w] & receivers[w]);
      fresh[w] &= ~receivers[w];
    }
    visit(count, senders_[sender].latest);
  }

  // Takes off the receivers that have heard nothing after `limitNs`: `visit(row, message)`.
  template <typename Visit>
  void removeUpTo(Seat sender, Ns limitNs, Visit visit) {
    Sender& s = senders_[sender];
    std::size_t at = 0;
    for (; at < s.cohorts.size() && messageOf(&s.cohorts[at]).heardNs <= limitNs; at += stride()) {
      visit(&s.cohorts[at + kHeader], messageOf(&s.cohorts[at]));
    }
    s.cohorts.erase(s.cohorts.begin(), s.cohorts.begin() + static_cast<std::ptrdiff_t>(at));
    if (s.latest.heardNs > limitNs) return;
    visit(fresh(sender), s.latest);
    std::fill_n(fresh_[sender], seating_.span, 0);
  }

  // Sets `row` to all listed receivers.
  void listed(Seat sender, Word* row) const {
    std::copy_n(fresh(sender), seating_.span, row);
    const std::vector<Word>& cohorts = senders_[sender].cohorts;
    for (std::size_t at = 0; at < cohorts.size(); at += stride()) {
      for (std::size_t w = 0; w < seating_.span; ++w) row[w] |= cohorts[at + kHeader + w];
    }
  }

  // `dropped(sender, receiver, message)` gets, in old seats, the pairs that no longer fit a window.
  template <typename Dropped>
  void reseat(const Reseating& move, Dropped dropped) {
    Rows fresh(move.to);
    std::vector<Sender> senders(move.to.size());
    std::vector<Word> row(move.to.span);
    for (Seat old = 0; old < move.from.size(); ++old) {
      const Seat seat = move.newSeat[old];
      if (seat == kNoSeat) continue;
      const Sender& was = senders_[old];
      LastMessage message = senders[seat].latest = was.latest;
      const auto drop = [&](Seat receiver) { dropped(old, receiver, message); };
      move.moveRow(old, fresh_[old], fresh[seat], drop);
      for (std::size_t at = 0; at < was.cohorts.size(); at += kHeader + move.from.span) {
        message = messageOf(&was.cohorts[at]);
        std::fill(row.begin(), row.end(), 0);
        move.moveRow(old, &was.cohorts[at + kHeader], row.data(), drop);
        addCohort(senders[seat], message, row.data(), fresh[seat]);
      }
    }
    fresh_ = std::move(fresh);
    senders_ = std::move(senders);
  }

 private:
  static constexpr std::size_t kHeader = 2;

  struct Sender {
    LastMessage latest;
    std::vector<Word> cohorts;  // each a LastMessage and a row, oldest first
  };

  [[nodiscard]] std::size_t stride() const { return kHeader + seating_.span; }

  static LastMessage messageOf(const Word* cohort) {
    return {static_cast<Ns>(cohort[0]), static_cast<Ns>(cohort[1])};
  }

  void addCohort(Sender& s, LastMessage message, const Word* members, const Word* except) const {
    Word any = 0;
    for (std::size_t w = 0; w < seating_.span; ++w) any |= members[w] & ~except[w];
    if (any == 0) return;
    s.cohorts.push_back(static_cast<Word>(message.heardNs));
    s.cohorts.push_back(static_cast<Word>(message.generatedNs));
    for (std::size_t w = 0; w < seating_.span; ++w) s.cohorts.push_back(members[w] & ~except[w]);
  }

  // Removes from the cohorts those of the receivers that are not fresh.
  template <typename Visit>
  void leaveCohorts(Seat sender, const Word* receivers, Visit visit) {
    const Word* fresh = fresh_[sender];
    int wanted = 0;
    for (std::size_t w = 0; w < seating_.span; ++w)
      wanted += std::popcount(receivers[w] & ~fresh[w]);
    std::vector<Word>& cohorts = senders_[sender].cohorts;
    for (std::size_t end = cohorts.size(); wanted > 0 && end > 0; end -= stride()) {
      Word* row = &cohorts[end - seating_.span];
      int count = 0;
      Word rest = 0;
      for (std::size_t w = 0; w < seating_.span; ++w) {
        count += std::popcount(row[w] & receivers[w]);
        row[w] &= ~receivers[w];
        rest |= row[w];
      }
      if (count == 0) continue;
      wanted -= count;
      visit(count, messageOf(row - kHeader));
      const auto last = cohorts.begin() + static_cast<std::ptrdiff_t>(end);
      if (rest == 0) cohorts.erase(last - static_cast<std::ptrdiff_t>(stride()), last);
    }
  }

  const Seating& seating_;
  Rows fresh_;
  std::vector<Sender> senders_;
};

}  // namespace cidc::CIDC_ISA
