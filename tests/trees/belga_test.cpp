#include "trees/belga.hpp"

#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <random>

#include "naive_reference.hpp"
#include "storage/scratch_disk.hpp"
#include "support/errors.hpp"
#include "support/seed.hpp"

namespace belga::trees {
namespace {

using BelgaNode = BelgaSchema::Node;

// The constant c of docs/algorithm.md.
constexpr double cost_constant = 19;

double cost_unit(Key keys, std::size_t B, std::size_t switches) {
  const double log_n = std::max(1.0, std::log2(std::max<double>(keys, 1)));
  return (switches + 1) * (1 + std::log(log_n) / std::log(B));
}

struct Belga {
  template <typename... Input>
  Belga(Key key_count, std::size_t fanout, Pages pages, const Input&... input)
      : keys(key_count),
        B(fanout),
        disk(storage::round_up(BelgaSchema::full_node_bytes(B) + 4, 512), 64),
        tree({disk.pages(), keys, B}, pages, input...),
        reference(keys) {}

  void search(Key key) {
    const std::uint64_t cost = tree.model_cost();
    const std::uint64_t before = tree.path_switches();
    ASSERT_EQ(tree.search(key), key >= 1 && key <= keys);
    const std::size_t switches = reference.search(key);
    ASSERT_EQ(tree.path_switches() - before, switches);
    ASSERT_LE(tree.model_cost() - cost, cost_constant * cost_unit(keys, B, switches));
    if (std::cmp_greater_equal(std::bit_width(keys), B)) return;  // Some path takes several nodes.
    ASSERT_LE(tree.model_cost() - cost, 2 * switches + 1);
  }

  void compare_paths() const {
    tree.check();
    ASSERT_EQ(test::auxiliary_trees(tree, keys), reference.paths());
  }

  // Far jumps, short steps and misses at both ends, with the paths compared every so often.
  void exercise(int searches, int compare_every) {
    SCOPED_TRACE("N = " + std::to_string(keys) + ", B = " + std::to_string(B));
    std::mt19937_64 random(test::seed() + keys * B);
    ASSERT_NO_FATAL_FAILURE(compare_paths());
    Key key = 0;
    for (int i = 1; i <= searches; ++i) {
      key = (random() % 2 == 0 ? random() : key + (std::uint64_t{1} << random() % 16)) % (keys + 2);
      search(key);
      if (i % compare_every == 0) compare_paths();
      if (testing::Test::HasFatalFailure()) return;
    }
  }

  Key keys;
  std::size_t B;
  storage::ScratchDisk disk;
  BelgaTree tree;
  test::NaiveReference reference;
};

class BelgaWithB : public testing::TestWithParam<std::size_t> {};
INSTANTIATE_TEST_SUITE_P(Belga, BelgaWithB, testing::Values(4, 5, 8, 16, 32, 256),
                         testing::PrintToStringParamName());

TEST_P(BelgaWithB, AuxiliaryTreesAreThePreferredPathsAfterEverySearch) {
  for (Key keys = 0; keys <= 33; ++keys)
    Belga(keys, GetParam(), Pages::one_per_node).exercise(60, 1);
  for (const Key keys : {100, 255, 256, 700}) {
    Belga(keys, GetParam(), Pages::one_per_node).exercise(80, 1);
    Belga(keys, GetParam(), Pages::packed).exercise(80, 1);
  }
}

TEST_P(BelgaWithB, LongPathsStayWithinTheCostBound) {
  Belga(70'001, GetParam(), Pages::packed).exercise(1000, 1000);
}

// The limits are 4% above what is measured, so that a needless move or two in a switch shows.
TEST(Belga, ASwitchOverSeveralNodesKeepsItsMeanCost) {
  for (const auto& [B, limit] : {std::pair{4, 30.8}, {6, 25.1}, {8, 22.8}, {12, 21.0}}) {
    Belga belga(4095, B, Pages::packed);
    std::mt19937_64 random(test::seed());
    constexpr int searches = 2000;
    for (int i = 0; i < searches; ++i) belga.search(1 + random() % belga.keys);
    EXPECT_LE(belga.tree.model_cost() - searches, limit * belga.tree.path_switches()) << B;
  }
}

TEST_P(BelgaWithB, BothPlacementsMakeTheSameOperations) {
  Belga paper(3000, GetParam(), Pages::one_per_node);
  Belga packed(3000, GetParam(), Pages::packed);
  paper.exercise(500, 500);
  packed.exercise(500, 500);
  EXPECT_EQ(packed.tree.model_cost(), paper.tree.model_cost());
  EXPECT_LT(3 * packed.disk.file_bytes(), paper.disk.file_bytes());
  std::size_t nodes = 0;
  paper.tree.walk([&](const NodeView& /*node*/) { ++nodes; });
  EXPECT_EQ(paper.disk.pages().live_pages(), nodes);
}

// A search tree on low..high. `spread` is how far from `low` its root's keys may be: 1 is a vine.
model::NodeId random_tree(const model::NodeStore<BelgaSchema>& nodes, std::size_t B, Key low,
                          Key high, Key spread, std::mt19937_64& random) {
  if (low > high) return {};
  BelgaNode node;
  for (const std::size_t keys = 1 + random() % (B - 1); node.size() < keys && low <= high;) {
    const Key key = low + random() % std::min(spread, high - low + 1);
    node.links.push_back({random_tree(nodes, B, low, key - 1, spread, random)});
    node.entries.push_back({key});
    low = key + 1;
  }
  node.links.push_back({random_tree(nodes, B, low, high, spread, random)});
  return nodes.create(node);
}

TEST_P(BelgaWithB, AnyInputTreeIsTransformedByModelOperations) {
  std::mt19937_64 random(test::seed());
  for (const Key keys : {0, 1, 2, 3, 10, 64, 500}) {
    for (const Key spread : {1, 5, 1000}) {
      const BelgaTree::InputTree input = [&](const auto& nodes) {
        return random_tree(nodes, GetParam(), 1, keys, spread, random);
      };
      Belga belga(keys, GetParam(), spread == 5 ? Pages::packed : Pages::one_per_node, input);
      EXPECT_GE(belga.tree.model_cost(), keys);
      EXPECT_LE(belga.tree.model_cost(), 4 * (keys + 1) * std::log2(keys + 2));
      belga.exercise(20, 1);
    }
  }
}

TEST(Belga, ASwitchBetweenSingleNodesIsOneMoveAndOneRotation) {
  Belga belga(1023, 32, Pages::one_per_node);
  belga.tree.search(1023);
  EXPECT_EQ(belga.tree.path_switches(), 9);
  EXPECT_EQ(belga.tree.model_cost(), 1 + 2 * 9);
}

TEST(Belga, ARepeatedSearchWritesNothing) {
  Belga belga(1000, 4, Pages::one_per_node);
  belga.tree.search(617);
  belga.disk.pool().flush();
  const std::uint64_t writes = belga.disk.counts().writes;
  belga.tree.search(617);
  belga.disk.pool().flush();
  EXPECT_EQ(belga.disk.counts().writes, writes);
}

TEST(Belga, TheCheckerNamesEachKindOfDamage) {
  const auto check_after = [](void (*damage)(BelgaNode&)) {
    return [damage] {
      Belga belga(255, 4, Pages::one_per_node);
      model::PagePlacement placement(belga.disk.pages());
      const model::NodeStore<BelgaSchema> nodes(placement);
      // The build ends with the root.
      const model::NodeId root{storage::PageId(belga.disk.pages().live_pages() - 1), 0};
      BelgaNode node = nodes.load(root);
      damage(node);
      EXPECT_EQ(nodes.save(root, node), root);
      belga.tree.check();
    };
  };
  const auto names = [](const char* words) {
    return test::fails_with(ErrorCode::corruption, words);
  };
  EXPECT_THAT(check_after([](BelgaNode& node) { node.entries[0].key = 300; }), names("order"));
  EXPECT_THAT(check_after([](BelgaNode& node) { node.links[0] = {}; }), names("missing"));
  EXPECT_THAT(check_after([](BelgaNode& node) { ++node.entries[0].note.depth; }), names("path"));
  EXPECT_THAT(check_after([](BelgaNode& node) { ++node.links[1].tag.max_depth; }), names("range"));
  EXPECT_THAT(check_after([](BelgaNode& node) { node.links[1].tag.marked = true; }),
              names("leaves"));
}

}  // namespace
}  // namespace belga::trees
