// The road loop for any processor. Each vector kernel has its plain twin here.
#include "loops/road/prelude.h"

#define CIDC_ISA portable
#define CIDC_SPAN 0

namespace cidc::portable {

// This bit of each of 64 bytes. The product gathers eight of them in its top byte.
static Word planeOf(const std::uint8_t* bytes, unsigned bit) {
  static_assert(std::endian::native == std::endian::little);
  Word plane = 0;
  for (unsigned at = 0; at < 64; at += 8) {
    Word eight = 0;
    std::memcpy(&eight, bytes + at, 8);
    plane |= (((eight >> bit) & 0x0101010101010101U) * 0x0102040810204080U >> 56U) << at;
  }
  return plane;
}

// Copies the chosen of 64 four-byte items of each array side by side, and lists their indexes plus
// `first`. Others may also write to the 64 places that follow.
static void packWhere(Word chosen, std::array<const void*, 4> from, std::array<void*, 4> to,
                      std::uint32_t* indexes, std::size_t first) {
  std::size_t count = 0;
  forEachNode(chosen, 0, [&](std::size_t i) {
    for (std::size_t a = 0; a < from.size(); ++a)
      std::memcpy(static_cast<char*>(to[a]) + 4 * count, static_cast<const char*>(from[a]) + 4 * i,
                  4);
    indexes[count++] = static_cast<std::uint32_t>(first + i);
  });
}

// The first of the sets that shares a node with these. There is one, and others may read on to the
// next multiple of 32.
static std::size_t firstSharing(const Word* sets, Word nodes) {
  std::size_t i = 0;
  while ((sets[i] & nodes) == 0) ++i;
  return i;
}

// Adds to counts[b] how many of the row's nodes lie in bin b, times the weight.
static void countByBin(const Word* planes, std::size_t bins, const Word* row, std::size_t span,
                       std::uint64_t weight, BinCounts& counts) {
  const std::size_t depth = planesFor(bins);
  for (std::size_t w = 0; w < span; ++w, planes += depth) {
    if (row[w] == 0) continue;
    const std::array<Word, 4> low{~planes[0] & ~planes[1], planes[0] & ~planes[1],
                                  ~planes[0] & planes[1], planes[0] & planes[1]};
    const auto countFour = [&](std::size_t first, Word nodes) {
      for (std::size_t b = 0; b < 4; ++b)
        counts[first + b] += weight * static_cast<unsigned>(std::popcount(nodes & low[b]));
    };
    for (std::size_t first = 0; first < bins; first += 16) {
      Word nodes = row[w];
      for (std::size_t p = 4; p < depth; ++p) nodes &= planes[p] ^ (((Word{first} >> p) & 1U) - 1);
      countFour(first, nodes & ~planes[2] & ~planes[3]);
      if (first + 4 < bins) countFour(first + 4, nodes & planes[2] & ~planes[3]);
      if (first + 8 < bins) countFour(first + 8, nodes & ~planes[2] & planes[3]);
      if (first + 12 < bins) countFour(first + 12, nodes & planes[2] & planes[3]);
    }
  }
}

// Adds `step` to those of 64 counts that the mask selects.
static void addWhere(std::uint16_t* counts, Word mask, std::int16_t step) {
  static constexpr auto kSpread = [] {
    std::array<std::array<std::uint16_t, 8>, 256> table{};
    for (unsigned byte = 0; byte < 256; ++byte) {
      for (unsigned bit = 0; bit < 8; ++bit) table[byte][bit] = ((byte >> bit) & 1U) * 0xffffU;
    }
    return table;
  }();
  for (; mask != 0; mask >>= 8, counts += 8) {
    const std::array<std::uint16_t, 8> columns = kSpread[mask & 255U];
    for (unsigned i = 0; i < 8; ++i) counts[i] += columns[i] & step;
  }
}

}  // namespace cidc::portable

#include "loops/road/variants.h"

cidc::RoadBuild cidc::portable::perLinkBuild() { return {1, locate, startPerLink<>}; }
