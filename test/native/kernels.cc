// Compares the vector kernels with scalar loops, on each target that this processor can run. For
// kernels.test.ts, it prints a line for each target: its name, its width, and the kernels that
// differ.
#include <cstdio>
#include <random>

#include "loops/isa.h"
#include "loops/road/neighbours/tick_block.h"
#include "simd/targets.h"

namespace cidc {

struct Kernels {
  std::size_t vectorBytes;
  Word (*planeOf)(const std::uint8_t*, unsigned);
  Word (*whereBelow)(const float*, const float*);
  void (*highestSums)(const float* const*, const std::uint32_t*, std::span<const std::uint32_t>,
                      float*);
  void (*sumRows)(const std::array<float, 64>*, std::span<const float>, float*);
  void (*highestOfRows)(const std::array<float, 64>*, std::span<const float>, float*);
  std::size_t (*firstSharing)(const Word*, Word);
  void (*countByBin)(const Word*, std::size_t, const Word*, std::size_t, std::uint64_t, BinCounts&);
  void (*addOneWhere)(std::uint8_t*, Word);
  void (*takeOneWhere)(std::uint8_t*, Word);
};

}  // namespace cidc

#define CIDC_ISA arrays
#define CIDC_TARGET CIDC_TARGET_ARRAYS
#include "kernels_target.h"

#define CIDC_ISA generic16
#define CIDC_TARGET CIDC_TARGET_GENERIC
#include "kernels_target.h"

#define CIDC_ISA generic32
#define CIDC_TARGET CIDC_TARGET_GENERIC
#define CIDC_VECTOR_BYTES 32
#include "kernels_target.h"

#define CIDC_ISA generic64
#define CIDC_TARGET CIDC_TARGET_GENERIC
#define CIDC_VECTOR_BYTES 64
#include "kernels_target.h"

#define CIDC_ISA portable
#define CIDC_TARGET CIDC_TARGET_BASELINE
#include "kernels_target.h"

#ifdef CIDC_X86
#define CIDC_ISA avx2
#define CIDC_TARGET CIDC_TARGET_AVX2
CIDC_PUSH_FEATURES(CIDC_AVX2_FEATURES)
#include "kernels_target.h"
CIDC_POP_FEATURES

#define CIDC_ISA avx512
#define CIDC_TARGET CIDC_TARGET_AVX512
CIDC_PUSH_FEATURES(CIDC_AVX512_FEATURES)
#include "kernels_target.h"
CIDC_POP_FEATURES
#endif

namespace {

using namespace cidc;
using Random = std::mt19937_64;

bool has(Word set, std::size_t i) { return ((set >> i) & 1U) != 0; }

// Empty, full, sparse, dense and even sets, and runs of neighbours, are all common.
Word anySet(Random& random) {
  const std::array<Word, 3> r{random(), random(), random()};
  const Word run = (~Word{0} << (r[0] % 64)) >> (r[1] % 64);
  const std::array<Word, 6> sets{0, ~Word{0}, r[0] & r[1] & r[2], r[0] | r[1] | r[2], r[0], run};
  return sets[random() % sets.size()];
}

template <typename Array>
Array anyArray(Random& random) {
  Array array{};
  for (auto& item : array) item = static_cast<typename Array::value_type>(random());
  return array;
}

bool planeOfAgrees(const Kernels& kernels, Random& random) {
  const auto bytes = anyArray<std::array<std::uint8_t, 128>>(random);
  const std::size_t at = random() % 64;
  const auto bit = static_cast<unsigned>(random() % 8);
  Word wanted = 0;
  for (std::size_t i = 0; i < 64; ++i) wanted |= Word{has(bytes[at + i], bit)} << i;
  return kernels.planeOf(&bytes[at], bit) == wanted;
}

using Row = std::array<float, 64>;

// Few values, so that many are equal, and far apart, so that the order of a sum matters.
Row anyRow(Random& random) {
  Row row{};
  for (float& value : row)
    value = std::ldexp(static_cast<float>(random() % 4), static_cast<int>(random() % 3) * 12);
  return row;
}

bool whereBelowAgrees(const Kernels& kernels, Random& random) {
  const Row values = anyRow(random);
  const Row bounds = anyRow(random);
  Word wanted = 0;
  for (std::size_t i = 0; i < 64; ++i) wanted |= Word{values[i] < bounds[i]} << i;
  return kernels.whereBelow(values.data(), bounds.data()) == wanted;
}

bool highestSumsAgrees(const Kernels& kernels, Random& random) {
  const std::array<Row, 3> rows{anyRow(random), anyRow(random), anyRow(random)};
  const std::array<const float*, 3> starts{rows[0].data(), rows[1].data(), rows[2].data()};
  std::vector<std::uint32_t> members;
  std::vector<std::uint32_t> ends(random() % 4);
  Row wanted{};
  for (std::uint32_t& end : ends) {
    Row sums{};
    for (auto left = random() % 5; left > 0; --left) {
      members.push_back(random() % rows.size());
      for (std::size_t i = 0; i < 64; ++i) sums[i] += rows[members.back()][i];
    }
    end = static_cast<std::uint32_t>(members.size());
    for (std::size_t i = 0; i < 64; ++i) wanted[i] = std::max(wanted[i], sums[i]);
  }
  Row found = anyRow(random);
  kernels.highestSums(starts.data(), members.data(), ends, found.data());
  return found == wanted;
}

bool combineRowsAgrees(const Kernels& kernels, Random& random) {
  const std::array<Row, 3> rows{anyRow(random), anyRow(random), anyRow(random)};
  // With powers of two, it does not matter whether this test's compiler fuses a multiply-add.
  std::vector<float> weights(random() % 4);
  Row sums{};
  Row highest{};
  for (std::size_t row = 0; row < weights.size(); ++row) {
    weights[row] = 1.0F / static_cast<float>(1U << (random() % 3));
    for (std::size_t i = 0; i < 64; ++i) {
      sums[i] += rows[row][i] * weights[row];
      highest[i] = std::max(highest[i], rows[row][i] * weights[row]);
    }
  }
  std::array<Row, 2> found{anyRow(random), anyRow(random)};
  kernels.sumRows(rows.data(), weights, found[0].data());
  kernels.highestOfRows(rows.data(), weights, found[1].data());
  return found[0] == sums && found[1] == highest;
}

bool firstSharingAgrees(const Kernels& kernels, Random& random) {
  auto sets = anyArray<std::array<Word, 128>>(random);
  const Word shared = Word{1} << (random() % 64);
  const Word nodes = anySet(random) | shared;
  const std::size_t wanted = random() % sets.size();
  for (std::size_t i = 0; i <= wanted; ++i) sets[i] &= ~nodes;
  sets[wanted] |= shared | anySet(random);
  return kernels.firstSharing(sets.data(), nodes) == wanted;
}

bool countByBinAgrees(const Kernels& kernels, Random& random) {
  const std::size_t bins = 1 + random() % (random() % 2 == 0 ? 20 : 256);
  const std::size_t depth = planesFor(bins);
  const std::size_t span = random() % 10;
  const std::array<std::uint64_t, 3> weights{1, random() % 30, random()};
  const std::uint64_t weight = weights[random() % weights.size()];
  auto found = anyArray<BinCounts>(random);
  BinCounts wanted = found;
  std::array<Word, 10> row{};
  std::array<Word, 80> planes{};
  for (std::size_t w = 0; w < row.size(); ++w) {
    row[w] = anySet(random);
    const std::size_t lowest = random() % bins;
    for (std::size_t i = 0; i < 64; ++i) {
      // Nodes that are not in the row may have any number.
      const std::size_t bin = has(row[w], i) ? lowest + random() % (bins - lowest) : random() % 256;
      for (std::size_t p = 0; p < depth; ++p) planes[w * depth + p] |= Word{has(bin, p)} << i;
      if (w < span && has(row[w], i)) wanted[bin] += weight;
    }
  }
  kernels.countByBin(planes.data(), bins, row.data(), span, weight, found);
  return found == wanted;
}

bool addWhereAgrees(const Kernels& kernels, Random& random) {
  auto found = anyArray<std::array<std::uint8_t, 128>>(random);
  auto wanted = found;
  const std::size_t at = random() % 32;
  const Word mask = anySet(random);
  const int step = random() % 2 == 0 ? 1 : -1;
  for (std::size_t i = 0; i < 64; ++i) wanted[at + i] += has(mask, i) ? step : 0;
  (step == 1 ? kernels.addOneWhere : kernels.takeOneWhere)(&found[at], mask);
  return found == wanted;
}

void report(const char* target, const Kernels& kernels) {
  std::printf("%s %zu", target, kernels.vectorBytes);
  for (const auto& [name, agrees] :
       {std::pair{"planeOf", &planeOfAgrees}, std::pair{"whereBelow", &whereBelowAgrees},
        std::pair{"highestSums", &highestSumsAgrees}, std::pair{"combineRows", &combineRowsAgrees},
        std::pair{"firstSharing", &firstSharingAgrees}, std::pair{"countByBin", &countByBinAgrees},
        std::pair{"addWhere", &addWhereAgrees}}) {
    Random random(1);
    bool always = true;
    for (int turn = 0; always && turn < 500; ++turn) always = agrees(kernels, random);
    if (!always) std::printf(" %s", name);
  }
  std::printf("\n");
}

}  // namespace

int main() {
  report("arrays", arrays::kKernels);
  report("generic", generic16::kKernels);
  report("generic", generic32::kKernels);
  report("generic", generic64::kKernels);
  report("portable", portable::kKernels);
#ifdef CIDC_X86
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return 0;
  report("avx2", avx2::kKernels);
  if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512vpopcntdq")) {
    report("avx512", avx512::kKernels);
  }
#endif
}
