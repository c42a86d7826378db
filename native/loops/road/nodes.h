// The road loop numbers the vehicles by where they are, and calls such a number a *node*. A set of
// nodes has a bit for each, and the 64 nodes of one word are a *tile* of the plane. A node's
// *window* lists the tiles that it may reach. A set of its receivers is a *row*, which has a word
// for each *column* of its window.
#pragma once

#include <bit>
#include <cstdint>
#include <vector>

namespace cidc {

using Node = std::uint32_t;
// Not uint64_t, which may be the type of sizes and times. The compiler would then have to read all
// those again after each store to a row.
using Word = unsigned long long;
inline constexpr Node kNoNode = ~Node{0};

constexpr Word bitOf(Node node) { return Word{1} << (node % 64); }

// Calls `visit` with the node of each bit of word number `word`.
template <typename Visit>
void forEachNode(Word bits, std::size_t word, Visit visit) {
  for (; bits != 0; bits &= bits - 1) {
    visit(static_cast<Node>(word * 64 + static_cast<unsigned>(std::countr_zero(bits))));
  }
}

// One bit per node.
class NodeSet {
 public:
  explicit NodeSet(std::size_t words = 0) : words_(words) {}
  void add(Node node) { words_[node / 64] |= bitOf(node); }
  void remove(Node node) { words_[node / 64] &= ~bitOf(node); }
  [[nodiscard]] bool has(Node node) const { return (words_[node / 64] & bitOf(node)) != 0; }
  [[nodiscard]] Word word(std::size_t index) const { return words_[index]; }

 private:
  std::vector<Word> words_;
};

}  // namespace cidc
