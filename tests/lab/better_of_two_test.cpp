#include "lab/better_of_two.hpp"

#include <gtest/gtest.h>

#include <random>

#include "lab/access.hpp"
#include "support/seed.hpp"
#include "trees/follower.hpp"

namespace belga::lab {
namespace {

using Outline = std::vector<std::pair<std::vector<trees::Key>, std::vector<bool>>>;

Outline outline_of(const trees::SearchTree& tree) {
  Outline nodes;
  tree.walk([&](const trees::NodeView& node) { nodes.emplace_back(node.keys, node.has_child); });
  return nodes;
}

TEST(Follower, TakesAnyTreesShapeInLinearTimeAndKeepsIt) {
  std::mt19937_64 random(test::seed());
  std::size_t keyless_nodes = 0;
  for (const std::size_t B : {4, 5, 16}) {
    for (const trees::Key keys : {0, 1, 2, 9, 300}) {
      const std::vector<std::string> names{"belga", "working-set", "k-splay", "splay-blocked"};
      std::vector<Tree> leaders;
      leaders.reserve(names.size());
      for (const std::string& name : names) {
        leaders.emplace_back(name, Options{.keys = keys, .B = B, .device = Device::memory});
      }
      storage::ScratchDisk disk(512, 16);
      trees::Follower follower({disk.pages(), keys, B});
      for (int turn = 0; turn < 24; ++turn) {
        const std::size_t next = random() % names.size();
        trees::SearchTree& leader = Access::structure(leaders[next]);
        const Outline target = outline_of(leader);
        for (const auto& node : target) keyless_nodes += node.first.empty();
        const std::uint64_t allowed = 1 + 3 * (keys + target.size() + outline_of(follower).size());
        std::uint64_t before = follower.model_cost();
        follower.follow(leader, names[next] == "working-set" ? model::Rules::self_adjusting
                                                             : model::Rules::paper);
        ASSERT_EQ(outline_of(follower), target) << names[next];
        ASSERT_LE(follower.model_cost() - before, allowed);

        before = follower.model_cost() - leader.model_cost();
        for (int i = 0; i < 20; ++i) {
          const trees::Key key = random() % (keys + 2);
          ASSERT_EQ(follower.search(key), key >= 1 && key <= keys);
        }
        ASSERT_EQ(outline_of(follower), outline_of(leader)) << names[next];
        ASSERT_EQ(follower.model_cost() - leader.model_cost(), before);
      }
    }
  }
  EXPECT_GT(keyless_nodes, 0);
}

TEST(BestSchedule, IsTheCheapestOfAllSchedules) {
  std::mt19937_64 random(test::seed());
  for (int trial = 0; trial < 100; ++trial) {
    const CostPair prices{random() % 12, random() % 12};
    std::array<CostPair, 8> searches;
    BestSchedule best(prices);
    for (CostPair& search : searches) best.add(search = {random() % 10, random() % 10});
    std::uint64_t least = UINT64_MAX;
    for (unsigned schedule = 0; schedule < 1U << searches.size(); ++schedule) {
      std::uint64_t cost = 0;
      for (std::size_t i = 0; i < searches.size(); ++i) {
        const unsigned tree = schedule >> i & 1;
        cost += searches[i][tree];
        if (i > 0 && tree != (schedule >> (i - 1) & 1)) cost += prices[tree];
      }
      least = std::min(least, cost);
    }
    ASSERT_EQ(best.cost(), least);
  }
}

TEST(BetterOfTwo, BeatsBothTreesOnLongPhasesAndNeverConvertsWithoutCause) {
  constexpr Key keys = 255;
  std::vector<Key> searches;
  for (Key i = 0; i < 4 * keys; ++i) searches.push_back(1 + i % keys);
  const BetterOfTwo sweeps = run_better_of_two(keys, 32, searches);
  EXPECT_EQ(sweeps.conversions, 0);
  EXPECT_EQ(sweeps.online, sweeps.alone[0]);

  for (Key i = 0; i < 4000; ++i) searches.push_back(i % 2 == 0 ? 1 : keys);
  const BetterOfTwo phases = run_better_of_two(keys, 32, searches);
  EXPECT_EQ(phases.conversions, 1);
  EXPECT_LT(phases.online, std::min(phases.alone[0], phases.alone[1]));
  EXPECT_GT(phases.online, phases.best_schedule);
}

}  // namespace
}  // namespace belga::lab
