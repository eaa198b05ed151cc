// The transfer figures of docs/algorithm.md, on shorter runs.

#include <gtest/gtest.h>

#include "belga/lab.hpp"
#include "trace/generator.hpp"

namespace belga::lab {
namespace {

constexpr Key full_tree_keys = (1 << 20) - 1;
constexpr std::uint64_t counted_searches = 20'000;

Tree full_tree(const char* name, std::size_t frames = 4096) {
  return {name,
          {.keys = full_tree_keys,
           .B = largest_B(name, 512),
           .frames = frames,
           .device = Device::memory}};
}

// Over the second half of the run.
Counters counters_of(Tree& tree, const char* workload) {
  trace::Generator generator({.kind = workload, .keys = full_tree_keys});
  for (std::uint64_t i = 0; i < counted_searches; ++i) tree.search(generator.next().key);
  const Counters before = tree.counters();
  for (std::uint64_t i = 0; i < counted_searches; ++i) tree.search(generator.next().key);
  return tree.counters() - before;
}

double transfers_per_search(Tree& tree, const char* workload) {
  const Counters counted = counters_of(tree, workload);
  return static_cast<double>(counted.reads + counted.writes) / counted_searches;
}

TEST(Transfers, PackingRecoversMuchOfWhatBelgaLosesToTheClassicTree) {
  Tree classic = full_tree("classic");
  Tree paper = full_tree("belga");
  Tree packed = full_tree("belga-packed");
  EXPECT_NEAR(transfers_per_search(classic, "sequential"), 0.016, 0.002);
  EXPECT_NEAR(transfers_per_search(paper, "sequential"), 1.0, 0.05);
  EXPECT_LT(transfers_per_search(packed, "sequential"), 0.2);
  EXPECT_NEAR(transfers_per_search(classic, "uniform"), 0.75, 0.05);
  EXPECT_NEAR(transfers_per_search(paper, "uniform"), 8.4, 0.5);
  EXPECT_LT(transfers_per_search(packed, "uniform"), 0.6 * 8.4);
  EXPECT_EQ(packed.counters().model_cost, paper.counters().model_cost);
  EXPECT_EQ(packed.counters().path_switches, paper.counters().path_switches);
  EXPECT_LT(packed.file_bytes(), paper.file_bytes() / 10);
}

TEST(Transfers, TheWideTreeIsWithinAFifthOfTheClassicTree) {
  Tree classic = full_tree("classic");
  Tree wide = full_tree("belga-wide");
  for (const char* workload : {"uniform", "zipf"}) {
    EXPECT_LE(transfers_per_search(wide, workload), 1.2 * transfers_per_search(classic, workload));
  }
}

TEST(Transfers, TheWideTreeWinsSequentialAccessOnThreeFramesAndNotOnFour) {
  Tree classic = full_tree("classic", 3);
  Tree wide = full_tree("belga-wide", 3);
  EXPECT_GT(transfers_per_search(classic, "sequential"), 3.9);
  EXPECT_LE(transfers_per_search(wide, "sequential"), 0.03);
  EXPECT_LT(wide.counters().model_cost, classic.counters().model_cost);
  classic = full_tree("classic", 4);
  wide = full_tree("belga-wide", 4);
  EXPECT_LT(transfers_per_search(classic, "sequential"), transfers_per_search(wide, "sequential"));
}

TEST(Transfers, TheDirtyPagesAreWhatAFlushWrites) {
  Tree tree("belga", {.keys = 5000, .frames = 64, .device = Device::memory});
  for (Key key = 1; key < 5000; key += 77) tree.search(key);
  const Counters before = tree.counters();
  const std::uint64_t dirty = tree.dirty_pages();
  EXPECT_EQ(tree.counters(), before);
  tree.flush();
  EXPECT_GT(dirty, 0);
  EXPECT_EQ(tree.counters().writes - before.writes, dirty);
  EXPECT_EQ(tree.dirty_pages(), 0);
}

}  // namespace
}  // namespace belga::lab
