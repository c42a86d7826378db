// For each sender, the last message that each receiver had from it, without a number per pair.
// Most receivers have the sender's latest frame. The rest form a few cohorts that share an older
// one, so a frame costs a few operations per 64 receivers.
#pragma once

#include "loops/road/rows.h"

namespace cidc::CIDC_ISA {

class LastHeard {
 public:
  explicit LastHeard(const NodeLayout& layout) : layout_(layout) {}

  // The receivers of the latest frame.
  [[nodiscard]] const Word* fresh(Node sender) const { return fresh_[sender]; }
  [[nodiscard]] LastMessage latest(Node sender) const { return senders_[sender].latest; }

  // When the longest silence began. Holds while only hear() adds receivers.
  [[nodiscard]] Ns oldestNs(Node sender) const {
    const Sender& s = senders_[sender];
    return std::min(s.firstCohortNs, s.latest.heardNs);
  }

  void prefetch(Node sender) const {
    cidc::prefetch(&senders_[sender]);
    fresh_.prefetch(sender);
  }

  // Some time after prefetch().
  void prefetchCohorts(Node sender) const {
    const Sender& s = senders_[sender];
    const std::size_t from = s.end - std::min<std::size_t>(s.end, stride());
    if (s.room != 0) cidc::prefetch(&pool_[s.start + from], 2 * stride());
  }

  // These receivers get a message.
  void hear(Node sender, const Word* receivers, LastMessage message) {
    Sender& s = senders_[sender];
    Word* fresh = fresh_[sender];
    Word changed = 0;
    for (const std::size_t w : columnsOf(layout_.span)) changed |= fresh[w] ^ receivers[w];
    if (changed != 0) {
      leaveCohorts(s, receivers, fresh);
      addCohort(s, s.latest, fresh, receivers);
      for (const std::size_t w : columnsOf(layout_.span)) fresh[w] = receivers[w];
    }
    s.latest = message;
  }

  // Adds receivers that are not yet listed.
  void add(Node sender, const Word* receivers, LastMessage message) {
    Word* fresh = fresh_[sender];
    Word any = 0;
    for (const std::size_t w : columnsOf(layout_.span)) any |= fresh[w];
    if (any != 0) {
      addCohort(senders_[sender], message, receivers, fresh);
    } else {
      std::copy_n(receivers, span(), fresh);
      senders_[sender].latest = message;
    }
  }

  // Takes receivers off the list.
  void remove(Node sender, const Word* receivers) {
    Word* fresh = fresh_[sender];
    leaveCohorts(senders_[sender], receivers, fresh);
    for (const std::size_t w : columnsOf(layout_.span)) fresh[w] &= ~receivers[w];
  }

  // Takes off the receivers that have heard nothing after `limitNs`: `visit(row, message)`.
  template <typename Visit>
  void removeUpTo(Node sender, Ns limitNs, Visit visit) {
    Sender& s = senders_[sender];
    while (s.begin < s.end && s.firstCohortNs <= limitNs) {
      const Word* cohort = &pool_[s.start + s.begin];
      visit(cohort + kHeader, messageOf(cohort));
      s.begin += static_cast<std::uint32_t>(stride());
      noteFirst(s);
    }
    if (s.latest.heardNs > limitNs) return;
    visit(fresh(sender), s.latest);
    std::fill_n(fresh_[sender], span(), 0);
  }

  // Sets `row` to all listed receivers.
  void listed(Node sender, Word* row) const {
    const Sender& s = senders_[sender];
    std::copy_n(fresh(sender), span(), row);
    for (std::size_t at = s.start + s.begin; at < s.start + s.end; at += stride()) {
      for (const std::size_t w : columnsOf(layout_.span)) row[w] |= pool_[at + kHeader + w];
    }
  }

  // `dropped(sender, receiver, message)` gets, in old nodes, the pairs that no longer fit a window.
  template <typename Dropped>
  void renumber(Renumbering& move, Dropped dropped) {
    // The old and the new trade places, which spares the allocator.
    std::swap(fresh_, oldFresh_);
    std::swap(senders_, oldSenders_);
    std::swap(pool_, oldPool_);
    fresh_.reset(move.to);
    senders_.reset(move.to);
    used_ = 0;
    row_.resize(span());
    const std::size_t oldStride = kHeader + move.from.span;
    for (const Node old : move.from.inStorageOrder) {
      const Node node = move.newNode[old];
      if (node == kNoNode) continue;
      const Sender& was = oldSenders_[old];
      LastMessage message = senders_[node].latest = was.latest;
      const auto moveRow = [&](auto nodesOf, Word* into) {
        for (std::size_t w = 0; w < move.from.span; ++w) {
          move.move(
              w, nodesOf(w), [&](std::size_t column, Word bit) { into[column] ^= bit; },
              [&](Node receiver) { dropped(old, receiver, message); });
        }
      };
      move.select(old);
      // The fresh are nearly the neighbours, whom both partitions know, so only the difference is
      // moved.
      const Word* near = move.from.now->near(old);
      std::copy_n(move.to.now->near(node), span(), fresh_[node]);
      moveRow([&](std::size_t w) { return oldFresh_[old][w] ^ near[w]; }, fresh_[node]);
      makeRoom(senders_[node], (was.end - was.begin) / oldStride + 6);
      for (std::size_t at = was.start + was.begin; at < was.start + was.end; at += oldStride) {
        message = messageOf(&oldPool_[at]);
        std::fill_n(row_.data(), span(), 0);
        moveRow([&](std::size_t w) { return oldPool_[at + kHeader + w]; }, row_.data());
        addCohort(senders_[node], message, row_.data(), fresh_[node]);
      }
    }
  }

 private:
  static constexpr std::size_t kHeader = 2;

  // Its cohorts, each a LastMessage and a row, lie oldest first in its room of the pool.
  struct Sender {
    LastMessage latest;
    Ns firstCohortNs = kNever;
    std::size_t start = 0;
    std::uint32_t room = 0;
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
  };

  [[nodiscard]] std::size_t span() const { return spanOf(layout_); }
  [[nodiscard]] std::size_t stride() const { return kHeader + span(); }

  static LastMessage messageOf(const Word* cohort) {
    return {static_cast<Ns>(cohort[0]), static_cast<Ns>(cohort[1])};
  }

  void noteFirst(Sender& s) const {
    s.firstCohortNs = s.begin < s.end ? static_cast<Ns>(pool_[s.start + s.begin]) : kNever;
  }

  // Moves its cohorts to the start of a room for at least this many. A room that it outgrows is
  // lost until the next layout, but rooms double, so those add up to less than the last.
  [[gnu::noinline]] void makeRoom(Sender& s, std::size_t cohorts) {
    const std::size_t from = s.start + s.begin;
    if (s.room < cohorts * stride()) {
      s.room = static_cast<std::uint32_t>(std::max(cohorts * stride(), 2 * std::size_t{s.room}));
      s.start = std::exchange(used_, used_ + s.room);
      if (used_ + 3 * stride() > pool_.size()) pool_.resize(used_ + used_ / 2 + 3 * stride());
    }
    s.end -= std::exchange(s.begin, 0);
    std::memmove(&pool_[s.start], &pool_[from], s.end * sizeof(Word));
  }

  // It is always written, and kept only if it has members, which saves a branch that is hard to
  // predict.
  void addCohort(Sender& s, LastMessage message, const Word* members, const Word* except) {
    if (s.end == s.room) [[unlikely]]
      makeRoom(s, (s.end - s.begin) / stride() + 3);
    Word* cohort = &pool_[s.start + s.end];
    cohort[0] = static_cast<Word>(message.heardNs);
    cohort[1] = static_cast<Word>(message.generatedNs);
    Word any = 0;
    for (const std::size_t w : columnsOf(layout_.span))
      any |= cohort[kHeader + w] = members[w] & ~except[w];
    const auto isKept = static_cast<std::uint32_t>(any != 0);
    s.firstCohortNs = std::min(s.firstCohortNs, kNever - (kNever - message.heardNs) * isKept);
    s.end += isKept * static_cast<std::uint32_t>(stride());
  }

  // Removes from the cohorts those of the receivers that are not fresh.
  void leaveCohorts(Sender& s, const Word* receivers, const Word* fresh) {
    int wanted = 0;
    for (const std::size_t w : columnsOf(layout_.span))
      wanted += std::popcount(receivers[w] & ~fresh[w]);
    if (wanted == 0) return;
    Word* const first = pool_.data() + s.start + s.begin;
    Word* end = pool_.data() + s.start + s.end;
    bool firstIsGone = false;
    for (Word* cohort = end; wanted > 0 && cohort != first;) {
      cohort -= stride();
      Word* row = cohort + kHeader;
      int count = 0;
      for (const std::size_t w : columnsOf(layout_.span))
        count += std::popcount(row[w] & receivers[w]);
      if (count == 0) continue;
      wanted -= count;
      Word rest = 0;
      for (const std::size_t w : columnsOf(layout_.span)) rest |= row[w] &= ~receivers[w];
      if (rest != 0) continue;
      firstIsGone = cohort == first;
      end -= stride();
      for (Word* to = cohort; to != end; to += stride())
        std::memcpy(to, to + stride(), stride() * sizeof(Word));
    }
    s.end = s.begin + static_cast<std::uint32_t>(end - first);
    if (firstIsGone) noteFirst(s);
  }

  const NodeLayout& layout_;
  Rows fresh_;
  Rows oldFresh_;
  PerNode<Sender> senders_;
  PerNode<Sender> oldSenders_;
  AlignedVector<Word> pool_;
  AlignedVector<Word> oldPool_;
  std::size_t used_ = 0;
  Scratch row_;
};

}  // namespace cidc::CIDC_ISA
