// Each baseline against its definition, written plainly and in memory.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "../trees/naive_reference.hpp"
#include "belga/lab.hpp"
#include "lab/access.hpp"
#include "support/errors.hpp"
#include "support/seed.hpp"

namespace belga::lab {
namespace {

// A tree of any fanout, with no rules on how it changes.
struct Plain {
  std::vector<Key> keys;
  std::vector<Plain> children;  // A missing child has no keys.

  std::size_t link_to(Key key) const {
    return std::lower_bound(keys.begin(), keys.end(), key) - keys.begin();
  }
  bool ends_search(Key key) const {
    return std::binary_search(keys.begin(), keys.end(), key) || children[link_to(key)].keys.empty();
  }
  std::vector<Plain*> path_to(Key key) {
    std::vector path{this};
    while (!path.back()->ends_search(key)) {
      path.push_back(&path.back()->children[path.back()->link_to(key)]);
    }
    return path;
  }
  void absorb(std::size_t link) {
    Plain child = std::move(children[link]);
    keys.insert(keys.begin() + link, child.keys.begin(), child.keys.end());
    children.insert(children.erase(children.begin() + link), child.children.begin(),
                    child.children.end());
  }
  void make_child(std::size_t first, std::size_t count) {
    Plain child{{keys.begin() + first, keys.begin() + first + count},
                {children.begin() + first, children.begin() + first + count + 1}};
    keys.erase(keys.begin() + first, keys.begin() + first + count);
    children.erase(children.begin() + first, children.begin() + first + count);
    children[first] = std::move(child);
  }
  void rotate_up_child(std::size_t side) {
    absorb(side);
    make_child(1 - side, 1);
  }
  friend bool operator==(const Plain&, const Plain&) = default;
};

Plain copy_of(Tree& tree) {
  Plain root;
  std::vector<Plain*> numbered;
  Access::structure(tree).walk([&](const trees::NodeView& node) {
    numbered.push_back(node.level == 0 ? &root
                                       : &numbered[node.parent]->children[node.index_in_parent]);
    *numbered.back() = {{node.keys.begin(), node.keys.end()},
                        std::vector<Plain>(node.keys.size() + 1)};
  });
  return root;
}

// Jumps, short steps and a sweep, which makes deep trees.
std::vector<Key> mixed_searches(Key keys, std::size_t count) {
  std::mt19937_64 random(test::seed() + keys);
  std::vector<Key> searches(std::min<std::size_t>(keys, count / 2));
  std::iota(searches.begin(), searches.end(), 1);
  while (searches.size() < count) {
    searches.push_back(1 + (random() % 2 == 0 ? random() : searches.back() + random() % 4) % keys);
  }
  return searches;
}

Tree in_memory(const char* name, Key keys, std::size_t B = 2, std::span<const Key> future = {}) {
  return {name, {.keys = keys, .B = B, .device = Device::memory, .future = future}};
}

void splay_plainly(Plain& root, Key key) {
  for (auto path = root.path_to(key); path.size() > 1; path = root.path_to(key)) {
    Plain& parent = *path[path.size() - 2];
    if (path.size() == 2) return parent.rotate_up_child(parent.link_to(key));
    Plain& top = *path[path.size() - 3];
    Plain& first = top.link_to(key) == parent.link_to(key) ? top : parent;
    first.rotate_up_child(first.link_to(key));
    top.rotate_up_child(top.link_to(key));
  }
}

TEST(Splay, HasTheShapeOfTheDefinitionAfterEverySearch) {
  Tree tree = in_memory("splay", 60);
  Plain expected = copy_of(tree);
  for (const Key key : mixed_searches(60, 400)) {
    tree.search(key);
    splay_plainly(expected, key);
    ASSERT_TRUE(copy_of(tree) == expected) << key;
  }
}

void k_splay_plainly(Plain& root, Key key, std::size_t k) {
  const std::vector<Plain*> path = root.path_to(key);
  for (std::size_t level = path.size() - 1; level > 0;) {
    std::size_t children = std::min(level, k);
    if (children == level && children > root.keys.size() + 1) --children;
    level -= children;
    Plain& top = *path[level];
    const std::size_t spare_links = top.keys.size() + 1 - children;
    for (std::size_t i = 0; i < children; ++i) top.absorb(top.link_to(key));
    const std::size_t before = (top.link_to(key) + 1) / k;
    for (std::size_t i = 0; i < children; ++i) {
      top.make_child(i < before ? i : i + spare_links, k - 1);
    }
  }
}

TEST(KSplay, HasTheShapeOfTheDefinitionAfterEverySearch) {
  for (const std::size_t k : {2, 3, 4, 7}) {
    for (const Key keys : {180, 181, 182, 183}) {  // With full and underfull roots.
      Tree tree = in_memory("k-splay", keys, k);
      Plain expected = copy_of(tree);
      for (const Key key : mixed_searches(keys, 250)) {
        const std::size_t path_nodes = expected.path_to(key).size();
        const std::uint64_t before = tree.counters().model_cost;
        tree.search(key);
        k_splay_plainly(expected, key, k);
        ASSERT_TRUE(copy_of(tree) == expected) << "k = " << k << ", N = " << keys;
        ASSERT_LE(tree.counters().model_cost - before, 9 * path_nodes);
      }
    }
  }
}

// The figure of docs/baselines.md.
TEST(KSplay, OftenLeavesTheKeyBelowTheRoot) {
  constexpr Key keys = 1000;
  constexpr int searches = 1000;
  Tree tree = in_memory("k-splay", keys, 8);
  std::mt19937_64 random(test::seed());
  int below = 0;
  for (int i = 0; i < searches; ++i) {
    const Key key = 1 + random() % keys;
    tree.search(key);
    below += copy_of(tree).path_to(key).size() > 1;
  }
  EXPECT_NEAR(below, 0.6 * searches, 0.1 * searches);
}

// The geometric view, in which Greedy is online: a search touches the keys that were touched more
// recently than all between them and the key sought.
std::vector<Key> touch_greedily(std::vector<int>& touched_at, Key key, int now) {
  std::vector touched{key};
  for (const int direction : {-1, 1}) {
    int latest = touched_at[key];
    for (Key other = key + direction; other >= 1 && other < touched_at.size(); other += direction) {
      if (touched_at[other] > latest) touched.push_back(other);
      latest = std::max(latest, touched_at[other]);
    }
  }
  for (const Key other : touched) touched_at[other] = now;
  std::sort(touched.begin(), touched.end());
  return touched;
}

TEST(Greedy, ItsSearchPathsAreThePointsOfTheGeometricGreedy) {
  constexpr Key keys = 100;
  const std::vector<Key> searches = mixed_searches(keys, 600);
  Tree tree = in_memory("greedy", keys, 2, searches);
  std::vector<int> touched_at(keys + 1);
  Access::structure(tree).walk([&](const trees::NodeView& node) {
    touched_at[node.keys[0]] = -static_cast<int>(node.level);
  });
  int now = 0;
  for (const Key key : searches) {
    Plain before = copy_of(tree);
    std::vector<Key> path;
    for (const Plain* node : before.path_to(key)) path.push_back(node->keys[0]);
    std::sort(path.begin(), path.end());
    ASSERT_EQ(path, touch_greedily(touched_at, key, ++now)) << "search " << now;
    const std::uint64_t cost = tree.counters().model_cost;
    tree.search(key);
    ASSERT_LE(tree.counters().model_cost - cost, 8 * path.size());
  }
}

TEST(Greedy, RefusesASearchOutsideItsFutureAndTooManyKeys) {
  const std::vector<Key> future{3};
  EXPECT_THAT([&] { in_memory("greedy", 5, 2, future).search(4); },
              test::fails_with(ErrorCode::invalid_argument, "offline"));
  EXPECT_THAT([] { in_memory("greedy", (1 << 24) + 1); },
              test::fails_with(ErrorCode::limit_exceeded, "16777216"));
}

TEST(Tango, MakesTheSameSwitchesAsBelga) {
  for (const Key keys : {1, 2, 6, 31, 200, 20'000}) {
    Tree tango = in_memory("tango", keys);
    Tree belga = in_memory("belga", keys, 4);
    test::NaiveReference reference(keys);
    for (const Key key : mixed_searches(keys, 400)) {
      const std::uint64_t before = tango.counters().model_cost;
      tango.search(key);
      belga.search(key);
      const std::size_t switches = reference.search(key);
      ASSERT_EQ(tango.counters().path_switches, belga.counters().path_switches);
      ASSERT_LE(tango.counters().model_cost - before,
                40 * (switches + 1) * std::log2(1 + std::log2(keys + 1)));
      if (keys > 200) continue;
      ASSERT_EQ(test::auxiliary_trees(Access::structure(tango), keys), reference.paths());
    }
    tango.check();
  }
}

}  // namespace
}  // namespace belga::lab
