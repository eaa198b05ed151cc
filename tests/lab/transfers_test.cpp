// The transfer figures of docs/algorithm.md, on shorter runs.

#include <gtest/gtest.h>

#include "belga/lab.hpp"
#include "trace/generator.hpp"

namespace belga::lab {
namespace {

constexpr Key full_tree_keys = (1 << 20) - 1;

Tree full_tree(const char* name) {
  return {name, {.keys = full_tree_keys, .B = 32, .frames = 4096, .device = Device::memory}};
}

// Over the second half of the run.
double transfers_per_search(Tree& tree, const char* workload) {
  constexpr std::uint64_t half = 20'000;
  trace::Generator generator({.kind = workload, .keys = full_tree_keys, .requests = 2 * half});
  for (std::uint64_t i = 0; i < half; ++i) tree.search(generator.next().key);
  const Counters before = tree.counters();
  for (std::uint64_t i = 0; i < half; ++i) tree.search(generator.next().key);
  const Counters counted = tree.counters() - before;
  return static_cast<double>(counted.reads + counted.writes) / half;
}

TEST(Transfers, PackingRecoversMuchOfWhatBelgaLosesToTheClassicTree) {
  Tree classic = full_tree("classic");
  Tree paper = full_tree("belga");
  Tree packed = full_tree("belga-packed");
  EXPECT_NEAR(transfers_per_search(classic, "sequential"), 0.03, 0.01);
  EXPECT_NEAR(transfers_per_search(paper, "sequential"), 1.0, 0.05);
  EXPECT_LT(transfers_per_search(packed, "sequential"), 0.2);
  EXPECT_NEAR(transfers_per_search(classic, "uniform"), 0.92, 0.05);
  EXPECT_NEAR(transfers_per_search(paper, "uniform"), 8.4, 0.5);
  EXPECT_LT(transfers_per_search(packed, "uniform"), 0.6 * 8.4);
  EXPECT_EQ(packed.counters().model_cost, paper.counters().model_cost);
  EXPECT_EQ(packed.counters().path_switches, paper.counters().path_switches);
  EXPECT_LT(packed.file_bytes(), 2 * classic.file_bytes());
}

}  // namespace
}  // namespace belga::lab
