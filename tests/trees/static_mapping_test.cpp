// The two theorems on turning a static BST into a static B-tree.

#include "trees/static_mapping.hpp"

#include <gtest/gtest.h>

#include <random>

#include "storage/scratch_disk.hpp"
#include "support/errors.hpp"
#include "support/seed.hpp"

namespace belga::trees {
namespace {

struct Mapping {
  Mapping(Key keys, std::size_t B, const BstShape& shape, std::size_t offset)
      : disk(storage::round_up(model::FixedSchema<>::full_node_bytes(B), 512), 16),
        tree({disk.pages(), keys, B}, shape, offset) {}

  storage::ScratchDisk disk;
  StaticTree tree;
};

// Balanced, a vine, a zigzag, and random.
std::vector<BstShape> shapes_of_bst() {
  return {balanced_root, [](Key low, Key /*high*/) { return low; },
          [](Key low, Key high) { return (high - low) % 2 == 0 ? low : high; },
          [](Key low, Key high) -> Key {
            return low + std::minstd_rand(test::seed() + low * 7919 + high)() % (high - low + 1);
          }};
}

struct PlainBst {
  PlainBst(const BstShape& shape, Key keys) : neighbours(keys + 1), parent(keys + 1) {
    root = link(shape, 1, keys, 0);
  }

  Key link(const BstShape& shape, Key low, Key high, Key above) {
    if (low > high) return 0;
    const Key key = shape(low, high);
    parent[key] = above;
    for (const Key other :
         {above, link(shape, low, key - 1, key), link(shape, key + 1, high, key)}) {
      if (other != 0) neighbours[key].push_back(other);
    }
    return key;
  }

  std::vector<Key> random_walk(std::size_t moves) const {
    std::mt19937_64 random(test::seed());
    std::vector<Key> walk;
    for (Key at = root; walk.size() < moves; walk.push_back(at)) {
      at = neighbours[at][random() % neighbours[at].size()];
    }
    return walk;
  }

  bool allows(const std::vector<Key>& walk) const {
    Key at = root;
    return std::all_of(walk.begin(), walk.end(), [&](Key next) {
      const Key from = std::exchange(at, next);
      return parent[next] == from || parent[from] == next;
    });
  }

  std::vector<std::vector<Key>> neighbours;
  std::vector<Key> parent;
  Key root;
};

std::uint64_t moves_over_all_offsets(Key keys, std::size_t B, const BstShape& shape,
                                     const std::vector<Key>& walk) {
  std::uint64_t moves = 0;
  for (std::size_t offset = 0; offset < StaticTree::levels_per_node(B); ++offset) {
    moves += Mapping(keys, B, shape, offset).tree.follow(walk);
  }
  return moves;
}

TEST(StaticMapping, EveryNodeIsAConnectedPartOfTheBst) {
  for (const BstShape& shape : shapes_of_bst()) {
    const PlainBst bst(shape, 300);
    for (const std::size_t B : {2, 7, 8, 32}) {
      const Mapping mapping(300, B, shape, StaticTree::levels_per_node(B) / 2);
      mapping.tree.check();
      mapping.tree.walk([&](const NodeView& node) {
        const auto is_top = [&](Key key) {
          return !std::binary_search(node.keys.begin(), node.keys.end(), bst.parent[key]);
        };
        EXPECT_EQ(std::count_if(node.keys.begin(), node.keys.end(), is_top), 1);
      });
    }
  }
}

// There are floor(log2 B) offsets, so the mean is k / floor(log2 B) just if the sum is k.
TEST(StaticMapping, AveragedOverOffsetsAWalkCostsItsLengthOverLogB) {
  for (const BstShape& shape : shapes_of_bst()) {
    const std::vector<Key> walk = PlainBst(shape, 500).random_walk(3000);
    for (const auto& [B, levels] : {std::pair{2, 1}, {4, 2}, {7, 2}, {8, 3}, {33, 5}, {256, 8}}) {
      EXPECT_EQ(StaticTree::levels_per_node(B), levels);
      EXPECT_EQ(moves_over_all_offsets(500, B, shape, walk), walk.size()) << "B = " << B;
    }
  }
}

TEST(StaticMapping, TheAdversaryDefeatsAnyFixedOffsetButNotARandomOne) {
  constexpr Key keys = (1 << 12) - 1;
  const PlainBst bst(balanced_root, keys);
  for (const std::size_t B : {4, 16, 64, 1024}) {
    for (const std::size_t offset : {0, 1}) {
      Mapping fixed(keys, B, balanced_root, offset);
      const std::vector<Key> walk = adversary_walk(fixed.tree, balanced_root, keys);
      EXPECT_TRUE(bst.allows(walk));
      EXPECT_GE(walk.size(), keys / B);
      EXPECT_GE(2 * fixed.tree.follow(walk), walk.size());
      EXPECT_EQ(moves_over_all_offsets(keys, B, balanced_root, walk), walk.size());
    }
  }
}

TEST(StaticMapping, SeedsChooseEachOffsetEquallyOften) {
  std::array<int, 5> times{};
  for (std::uint64_t seed = 0; seed < 2000; ++seed) ++times.at(StaticTree::random_offset(32, seed));
  for (const int count : times) EXPECT_NEAR(count, 400, 70);
}

TEST(StaticMapping, AVineOfAnyLengthIsMappedWithoutRecursion) {
  constexpr Key keys = 200'000;
  const BstShape vine = shapes_of_bst()[1];
  Mapping mapping(keys, 32, vine, 0);
  EXPECT_EQ(mapping.tree.follow(adversary_walk(mapping.tree, vine, keys)), 2 * (keys / 5 - 1));
}

TEST(StaticMapping, RefusesWhatIsNoBstOffsetOrWalk) {
  const auto invalid = [](const char* words) {
    return test::fails_with(ErrorCode::invalid_argument, words);
  };
  EXPECT_THAT(
      [] {
        Mapping(
            9, 4, [](Key, Key) { return 5; }, 0);
      },
      invalid("outside"));
  EXPECT_THAT([] { Mapping(9, 4, balanced_root, 2); }, invalid("offset"));
  EXPECT_THAT([] { Mapping(9, 4, balanced_root, 0).tree.follow(std::vector<Key>{10}); },
              invalid("exists"));
}

}  // namespace
}  // namespace belga::trees
