#include "bounds/interleave.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <tuple>

#include "belga/lab.hpp"
#include "support/files.hpp"
#include "support/seed.hpp"
#include "trace/key_table.hpp"

namespace belga::bounds {
namespace {

std::uint64_t interleave_of(std::uint64_t keys, const std::vector<std::uint64_t>& searches) {
  Interleave bound(keys);
  for (const std::uint64_t key : searches) bound.search(key);
  return bound.value();
}

// The definition: at each node, the alternations between its two regions.
std::uint64_t alternations(std::uint64_t lo, std::uint64_t hi,
                           const std::vector<std::uint64_t>& searches) {
  if (lo > hi) return 0;
  const std::uint64_t node = (lo + hi) / 2;
  std::vector<bool> in_left;
  for (const std::uint64_t key : searches) {
    if (key >= lo && key <= hi) in_left.push_back(key <= node);
  }
  std::uint64_t count = 0;
  for (std::size_t i = 1; i < in_left.size(); ++i) count += in_left[i] != in_left[i - 1] ? 1 : 0;
  return count + alternations(lo, node - 1, searches) + alternations(node + 1, hi, searches);
}

TEST(Interleave, MatchesWorkedExamples) {
  EXPECT_EQ(interleave_of(7, {1, 7, 4, 5, 2, 6, 6, 3}), 8U);
  std::vector<std::uint64_t> three_sweeps(3 * 1023);
  for (std::size_t i = 0; i < three_sweeps.size(); ++i) three_sweeps[i] = i % 1023 + 1;
  EXPECT_EQ(interleave_of(1023, three_sweeps), 2555U);
}

TEST(Interleave, MatchesTheDefinition) {
  trace::Random random(test::seed());
  for (std::uint64_t keys = 1; keys <= 130; ++keys) {
    std::vector<std::uint64_t> searches(300);
    for (std::uint64_t& key : searches) key = 1 + random.below(keys);
    ASSERT_EQ(interleave_of(keys, searches), alternations(1, keys, searches)) << keys << " keys";
  }
}

TEST(Interleave, AnAbsentKeyRunsDownASpine) {
  EXPECT_EQ(interleave_of(0, {5, 0}), 0U);
  EXPECT_EQ(interleave_of(7, {0, 1}), 0U);
  EXPECT_EQ(interleave_of(7, {7, ~std::uint64_t{0}}), 1U);
}

TEST(Interleave, MatchesPublicTraces) {
  for (const auto& [name, format, keys, bound] :
       {std::tuple{"cs.trace.gz", "", 1409U, 7662U},
        std::tuple{"web07.trace.xz", "u32be", 20'484U, 235'308U},
        std::tuple{"OLTP.lis.zst", "", 186'880U, 3'444'824U}}) {
    const std::string path = test::public_trace(name);
    if (path.empty()) GTEST_SKIP() << name << " is absent";
    trace::Input input = trace::Input::open(path);
    const trace::Recording trace(input, {.format = format});
    const trace::Ranks ranks(trace);
    EXPECT_EQ(ranks.keys(), keys) << name;
    EXPECT_EQ(interleave_of(ranks.keys(), ranks.all()), bound) << name;
  }
}

// The proof's two steps: switches are at most the bound plus N, and each costs O(1 + log_B log N).
TEST(BelgaCost, IsWithinTheTheoremsFactorOfTheInterleaveBound) {
  constexpr std::uint64_t keys = 2000;
  constexpr std::uint64_t searches = 2 * keys;
  for (const char* kind : {"bit-reversal", "zipf", "sequential"}) {
    for (const std::size_t B : {4, 16}) {
      lab::Tree tree("belga",
                     {.keys = keys, .B = B, .frames = 2048, .device = lab::Device::memory});
      trace::Generator generator({.kind = kind, .keys = keys, .seed = test::seed()});
      Interleave bound(keys);
      for (std::uint64_t done = 0; done < searches; ++done) {
        const std::uint64_t key = generator.next().key;
        tree.search(key);
        bound.search(key);
      }
      const lab::Counters counters = tree.counters();
      const double factor = 1 + std::log2(std::log2(keys)) / std::log2(B);
      EXPECT_GE(counters.path_switches, bound.value()) << kind;
      EXPECT_LE(counters.path_switches, bound.value() + keys) << kind;
      EXPECT_LE(counters.model_cost, 24 * factor * (bound.value() + keys + searches)) << kind;
    }
  }
}

}  // namespace
}  // namespace belga::bounds
