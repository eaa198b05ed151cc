#include <gtest/gtest.h>

#include <random>

#include "belga/lab.hpp"
#include "support/seed.hpp"

namespace belga::lab {
namespace {

std::uint64_t cost_of_finding(Tree& tree, Key key) {
  const std::uint64_t before = tree.counters().model_cost;
  EXPECT_TRUE(tree.search(key));
  return tree.counters().model_cost - before;
}

TEST(Promote, AFoundKeyLeavesItsLeafWhereverItStands) {
  for (Key key = 1; key <= 7; ++key) {
    Tree tree("promote", {.keys = 511, .B = 16, .device = Device::memory});
    EXPECT_EQ(cost_of_finding(tree, key), 4U) << key;
    EXPECT_EQ(cost_of_finding(tree, key), 2U) << key;
    tree.check();
  }
}

TEST(Promote, AFullTreeMakesRoomForNewHotKeys) {
  Tree tree("promote", {.keys = 4095, .B = 32, .device = Device::memory});
  std::mt19937_64 random(test::seed());
  for (int search = 0; search < 5000; ++search) tree.search(1 + random() % 4095);
  std::uint64_t cost = 0;
  for (int round = 0; round < 300; ++round) {
    cost = 0;
    for (Key key = 7; key < 4095; key += 400) cost += cost_of_finding(tree, key);
  }
  EXPECT_LE(cost, 2U * 11);
  tree.check();
}

}  // namespace
}  // namespace belga::lab
