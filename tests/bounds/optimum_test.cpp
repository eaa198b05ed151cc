// The exact optimum between the lower bounds and the trees.

#include "bounds/optimum.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "belga/lab.hpp"
#include "bounds/funnel.hpp"
#include "bounds/interleave.hpp"
#include "bounds/tiny_tree.hpp"
#include "support/errors.hpp"
#include "support/seed.hpp"
#include "trace/generator.hpp"

namespace belga::bounds {
namespace {

using Searches = std::vector<std::uint64_t>;

std::size_t reachable_shapes(int keys, std::size_t B) {
  std::vector pending{TinyTree::vine(keys)};
  std::set<std::uint64_t> states, shapes;
  while (!pending.empty()) {
    const TinyTree tree = pending.back();
    pending.pop_back();
    shapes.insert(tree.with_pointer_on_root().id());
    for (const TinyTree& next : tree.after_one_operation(B)) {
      if (states.insert(next.id()).second) pending.push_back(next);
    }
  }
  return shapes.size();
}

TEST(Optimum, SearchesEveryTreeThereIs) {
  EXPECT_EQ(reachable_shapes(6, 2), 132);  // The Catalan number.
  EXPECT_EQ(reachable_shapes(5, 3), 154);  // Dissections of a heptagon into 3- and 4-gons.
  EXPECT_EQ(reachable_shapes(5, 6), 197);  // The little Schröder number.
}

TEST(Optimum, MatchesWorkedExamples) {
  EXPECT_EQ(offline_optimum(0, 2, {}), 0);
  EXPECT_EQ(offline_optimum(3, 4, Searches{1, 3, 2, 1}), 4);  // All in the root.
  EXPECT_EQ(offline_optimum(2, 2, Searches{1, 2, 1, 2}), 6);  // One move for every other search.
  EXPECT_EQ(offline_optimum(2, 2, Searches{1, 1, 1, 1, 2, 2, 2, 2}), 10);  // A move and a rotation.
}

template <typename Bound>
double value_of(std::uint64_t keys, const Searches& searches) {
  Bound bound(keys);
  for (const std::uint64_t key : searches) bound.search(key);
  return bound.value();
}

std::uint64_t cost_of_tree(const std::string& name, std::uint64_t keys, const Searches& searches) {
  lab::Tree tree(name, {.keys = keys, .B = 4, .device = lab::Device::memory, .future = searches});
  for (const std::uint64_t key : searches) tree.search(key);
  return tree.counters().model_cost;
}

TEST(Optimum, IsAboveTheLowerBoundsAndBelowEveryTree) {
  for (const char* kind : {"uniform", "sequential", "bit-reversal", "finger", "repeat"}) {
    for (const std::uint64_t keys : {3, 5, 6}) {
      SCOPED_TRACE(kind + (", N = " + std::to_string(keys)));
      trace::Generator generator(
          {.kind = kind, .keys = keys, .seed = test::seed(), .repeats = 3, .step = 1});
      Searches searches(60);
      for (std::uint64_t& key : searches) key = generator.next().key;
      const std::uint64_t bst = offline_optimum(keys, 2, searches);
      const std::uint64_t b_tree = offline_optimum(keys, 4, searches);

      EXPECT_GE(bst, value_of<Interleave>(keys, searches) / 2 - keys);
      EXPECT_GE(bst, searches.size() + value_of<Funnel>(keys, searches));
      EXPECT_GE(bst, b_tree);
      EXPECT_LE(bst, 1.5 * std::log2(4) * b_tree);
      for (const lab::TreeInfo& tree : lab::trees()) {
        if (tree.name == "working-set") continue;  // Its rules are looser than the model's.
        EXPECT_GE(cost_of_tree(tree.name, keys, searches), tree.binary ? bst : b_tree) << tree.name;
      }
    }
  }
}

TEST(Optimum, RefusesWhatIsNotTiny) {
  const auto past_limit = test::fails_with(ErrorCode::limit_exceeded, "8 keys and 200 searches");
  EXPECT_THAT([] { offline_optimum(9, 2, {}); }, past_limit);
  EXPECT_THAT([] { offline_optimum(2, 2, Searches(201, 1)); }, past_limit);
  EXPECT_THAT([] { offline_optimum(2, 2, Searches{3}); },
              test::fails_with(ErrorCode::invalid_argument, "1..2"));
}

}  // namespace
}  // namespace belga::bounds
