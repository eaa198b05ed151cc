// The BST algorithms that run as B-trees, against their plain forms.

#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "lab/access.hpp"
#include "lab/registry.hpp"
#include "support/seed.hpp"
#include "trace/generator.hpp"
#include "trees/blocks/adversaries.hpp"
#include "trees/static_mapping.hpp"

namespace belga::lab {
namespace {

std::vector<trees::Key> parents_in(const trees::SearchTree& binary, std::size_t keys) {
  std::vector<trees::Key> parents(keys + 1);
  std::vector<trees::Key> numbered;
  binary.walk([&](const trees::NodeView& node) {
    numbered.push_back(node.keys[0]);
    if (node.level > 0) parents[node.keys[0]] = numbered[node.parent];
  });
  return parents;
}

double ratio_to_bst(const trees::SearchTree& blocked, std::size_t B, std::size_t searches) {
  const double bst_cost = dynamic_cast<const trees::InnerBst&>(blocked).bst_cost();
  return blocked.model_cost() / (bst_cost / std::log2(B) + searches);
}

class Blocked : public testing::TestWithParam<std::string> {
 protected:
  static void compare(trees::Key keys, std::size_t B, bool random_cuts) {
    SCOPED_TRACE("N = " + std::to_string(keys) + ", B = " + std::to_string(B));
    std::mt19937_64 random(test::seed() + keys);
    std::vector<trees::Key> searches{0};
    for (int i = 0; i < 120; ++i) {  // A sweep, which makes deep trees, and then jumps.
      searches.push_back((i < 40 ? searches.back() + 1 : random()) % (keys + 2));
    }
    storage::ScratchDisk plain_disk(512, 512);
    storage::ScratchDisk disk(page_bytes_for(GetParam() + "-blocked", B), 3);
    const auto plain = tree_kind(GetParam()).make({plain_disk.pages(), keys, 2, 1, searches});
    const auto blocked = tree_kind(GetParam() + "-blocked")
                             .make({disk.pages(), keys, B, random(), searches, {}, random_cuts});
    const auto& inner = dynamic_cast<const trees::InnerBst&>(*blocked);
    for (const trees::Key key : searches) {
      ASSERT_EQ(blocked->search(key), plain->search(key));
      ASSERT_EQ(inner.bst_parents(), parents_in(*plain, keys));
      ASSERT_EQ(inner.bst_cost(), plain->model_cost());
      ASSERT_EQ(blocked->path_switches(), plain->path_switches());
    }
    blocked->check();
  }
};

INSTANTIATE_TEST_SUITE_P(Lab, Blocked, testing::Values("splay", "greedy", "tango"),
                         [](const auto& test) { return test.param; });

TEST_P(Blocked, DecodesToThePlainAlgorithmsBstAfterEverySearch) {
  for (const std::size_t B : {4, 5, 16, 64}) {
    for (const trees::Key keys : {0, 1, 2, 15, 200}) {
      compare(keys, B, /*random_cuts=*/false);
      compare(keys, B, /*random_cuts=*/true);
    }
  }
}

TEST(BlockedSplay, SavesAFactorOfAboutLogBOnZipf) {
  constexpr std::size_t searches = 3000;
  for (const std::size_t B : {16, 64, 256}) {
    Tree tree("splay-blocked", {.keys = 20'000, .B = B, .device = Device::memory});
    trace::Generator generator({.kind = "zipf", .keys = 20'000, .seed = test::seed()});
    for (std::size_t i = 0; i < searches; ++i) tree.search(generator.next().key);
    EXPECT_LE(ratio_to_bst(Access::structure(tree), B, searches), 1.7) << B;
  }
}

TEST(BlockedSplay, AnAdversaryWhoSeesTheBlocksRaisesTheRatioButNotToLogB) {
  constexpr std::size_t B = 64;
  constexpr std::size_t searches = 300;
  Tree tree("splay-blocked", {.keys = 2047, .B = B, .device = Device::memory});
  for (std::size_t i = 0; i < searches; ++i)
    tree.search(trees::blocks::dearest_key(Access::structure(tree)));
  EXPECT_THAT(ratio_to_bst(Access::structure(tree), B, searches),
              testing::AllOf(testing::Gt(1.6), testing::Lt(3)));
}

TEST(BlockedWalk, AlongTheBordersDefeatsFixedCutsButNotRandomOnes) {
  constexpr trees::Key keys = 4095;
  constexpr std::size_t B = 64;
  constexpr int seeds = 60;
  storage::ScratchDisk known(1024, 64);
  const std::vector<trees::Key> walk = trees::adversary_walk(
      *trees::blocks::make_walker({known.pages(), keys, B}), trees::balanced_root, keys);
  const auto ratio = [&](std::uint64_t seed, bool random_cuts) {
    storage::ScratchDisk disk(1024, 64);
    const auto tree =
        trees::blocks::make_walker({disk.pages(), keys, B, seed, walk, {}, random_cuts});
    EXPECT_TRUE(tree->search(walk.front()));
    return ratio_to_bst(*tree, B, 1);
  };
  EXPECT_GT(ratio(1, false), 0.45 * std::log2(B));
  double sum = 0;
  for (int seed = 0; seed < seeds; ++seed) sum += ratio(test::seed() * seeds + seed, true);
  EXPECT_LT(sum / seeds, 1.6);
}

}  // namespace
}  // namespace belga::lab
