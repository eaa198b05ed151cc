// belga-wide against its definition, and each step of its guarantee in docs/algorithm.md.

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "lab/access.hpp"
#include "naive_wide.hpp"
#include "support/errors.hpp"
#include "support/seed.hpp"
#include "trace/generator.hpp"
#include "trees/coin.hpp"

namespace belga::lab {
namespace {

Tree wide_tree(Options options) {
  options.device = Device::memory;
  return {"belga-wide", options};
}

test::NaiveWide naive_form_of(const Tree& tree) {
  const Options& used = tree.options();
  return {used.keys, used.B, used.static_levels.value(), used.fanout.value()};
}

std::vector<Key> searches_of(const trace::Workload& workload) {
  trace::Generator generator(workload);
  std::vector<Key> searches(workload.requests);
  for (Key& key : searches) key = generator.next().key;
  return searches;
}

struct OperationLog : model::Observer {
  explicit OperationLog(Tree& tree) { Access::structure(tree).observe(this); }
  void on(const model::Operation& o) override {
    seen.emplace_back(o.kind, o.index, o.keys.first, o.keys.count, o.land);
  }
  std::vector<
      std::tuple<model::Operation::Kind, std::size_t, std::size_t, std::size_t, model::Land>>
      seen;
};

TEST(Wide, WithFanOutTwoNoCoinAndNoStaticLevelItIsBelgaOperationForOperation) {
  std::mt19937_64 random(test::seed());
  for (const std::size_t B : {4, 7, 32}) {
    for (const Key keys : {0, 1, 2, 12, 255, 3000}) {
      Tree paper("belga", {.keys = keys, .B = B, .frames = 8, .device = Device::memory});
      Tree wide = wide_tree({.keys = keys,
                             .B = B,
                             .frames = 8,
                             .static_levels = 0,
                             .switch_probability = 1,
                             .fanout = 2});
      OperationLog expected(paper), actual(wide);
      for (int i = 0; i < 150; ++i) {
        const Key key = random() % (keys + 2);
        ASSERT_EQ(wide.search(key), paper.search(key));
      }
      ASSERT_EQ(actual.seen, expected.seen) << "N = " << keys << ", B = " << B;
      ASSERT_EQ(wide.counters(), paper.counters());
    }
  }
}

void expect_paths(Tree& tree, const test::NaiveWide& naive) {
  std::map<Key, std::vector<Key>> missing = naive.paths();
  Access::structure(tree).walk([&](const trees::NodeView& node) {
    const auto path = missing.find(node.keys.front());
    if (path != missing.end() && std::ranges::equal(path->second, node.keys)) missing.erase(path);
  });
  ASSERT_TRUE(missing.empty()) << "the path from key " << missing.begin()->first;
}

TEST(Wide, EachPathIsANodeAndEachSearchCostsWhatTheArgumentSays) {
  std::mt19937_64 random(test::seed());
  for (const auto& [keys, B, levels, fanout] : {std::array<std::size_t, 4>{90, 16, 0, 3},
                                                {700, 32, 0, 6},
                                                {900, 12, 1, 3},
                                                {1500, 16, 1, 5},
                                                {2500, 10, 2, 4}}) {
    const std::uint64_t seed = random();
    Tree tree = wide_tree({.keys = keys,
                           .B = B,
                           .seed = seed,
                           .static_levels = levels,
                           .switch_probability = 0.5,
                           .fanout = fanout});
    test::NaiveWide naive = naive_form_of(tree);
    for (std::uint64_t toss = 0; toss < 200; ++toss) {
      const Key key = random() % (keys + 2);
      const bool heads = trees::Coin(seed, 0.5).heads(toss);
      const auto [entered, switches] = naive.search(key, heads);
      const Counters before = tree.counters();
      ASSERT_EQ(tree.search(key), key >= 1 && key <= keys);
      tree.flush();
      const Counters spent = tree.counters() - before;
      ASSERT_EQ(spent.path_switches, switches);
      ASSERT_EQ(spent.writes == 0, switches == 0);
      const std::size_t above_static = 1 + (heads ? 2 * switches : entered);
      ASSERT_GE(spent.model_cost, above_static);
      ASSERT_LE(spent.model_cost, above_static + levels);
      ASSERT_NO_FATAL_FAILURE(expect_paths(tree, naive));
    }
    tree.check();
  }
}

TEST(Wide, BinaryPathsMaySpanNodesAboveStaticSubtrees) {
  std::mt19937_64 random(test::seed());
  for (const Key keys : {70, 333, 1000}) {
    Tree tree = wide_tree({.keys = keys, .B = 4, .static_levels = 1, .switch_probability = 0.5});
    ASSERT_EQ(tree.options().fanout, 2);
    for (int i = 0; i < 150; ++i) {
      const Key key = random() % (keys + 2);
      ASSERT_EQ(tree.search(key), key >= 1 && key <= keys);
      tree.check();
    }
  }
}

TEST(Wide, TheMeanCostOverManySeedsIsWithinTheBoundWhichLongRunsNearlyReach) {
  constexpr Key keys = 1500;
  constexpr int seeds = 40;
  constexpr double p = 0.125;
  for (const std::string kind : {"uniform", "zipf", "sequential", "bit-reversal", "repeat"}) {
    const std::vector<Key> searches = searches_of(
        {.kind = kind, .keys = keys, .requests = 1500, .seed = test::seed(), .repeats = 30});
    Options options{.keys = keys, .B = 16, .static_levels = 1};
    test::NaiveWide naive = naive_form_of(wide_tree(options));
    for (const Key key : searches) naive.search(key, false);
    EXPECT_LE(naive.alternations, naive.interleave(searches) + 2 * searches.size());
    const double most_switches = naive.alternations + naive.nodes();
    double mean = 0;
    for (int seed = 0; seed < seeds; ++seed) {
      options.seed = test::seed() * seeds + seed;
      Tree tree = wide_tree(options);
      for (const Key key : searches) tree.search(key);
      ASSERT_LE(tree.counters().path_switches, most_switches);
      mean += static_cast<double>(tree.counters().model_cost) / seeds;
    }
    const double for_adapting = mean - 2.0 * searches.size();
    EXPECT_LE(for_adapting, (1 + 1 / p) * most_switches) << kind;
    if (kind != "repeat") continue;
    EXPECT_GE(for_adapting, 0.45 * (1 + 1 / p) * most_switches);
  }
}

// The bound is for searches that do not depend on the coin.
TEST(Wide, AnAdversaryWhoKnowsTheSeedPaysNothingOnHeadsAndEveryLevelOnTails) {
  constexpr Key keys = 6560;
  constexpr std::uint64_t searches = 1000;
  Tree tree = wide_tree(
      {.keys = keys, .B = 32, .static_levels = 0, .switch_probability = 1.0 / 64, .fanout = 3});
  test::NaiveWide naive = naive_form_of(tree);
  for (std::uint64_t toss = 0; toss < searches; ++toss) {
    const Key key = trees::Coin(tree.options().seed, 1.0 / 64).heads(toss) ? 1 : keys;
    tree.search(key);
    naive.search(key, false);
  }
  EXPECT_EQ(tree.counters().path_switches, 0);
  EXPECT_LT(naive.alternations, searches / 10);
  EXPECT_GT(tree.counters().model_cost, 7.5 * searches);
}

TEST(Wide, TheDefaultsAlwaysLeaveSomethingToSwitch) {
  const auto defaults = [](Key keys, std::size_t B) {
    const Options used = wide_tree({.keys = keys, .B = B}).options();
    return std::pair(used.static_levels.value(), used.fanout.value());
  };
  using Shape = std::pair<std::size_t, std::size_t>;
  EXPECT_EQ(defaults((1 << 20) - 1, 42), Shape(2, 14));
  EXPECT_EQ(defaults((1 << 20) - 1, 341), Shape(1, 171));
  for (const std::size_t B : {4, 5, 8, 42}) {
    for (const Key keys :
         std::vector<Key>{2, 3, B - 1, B, B * B - 1, B * B, B * B * B - 1, B * B * B}) {
      Tree tree = wide_tree({.keys = keys, .B = B});
      for (int i = 0; i < 200; ++i) tree.search(keys);
      EXPECT_GT(tree.counters().path_switches, 0) << "N = " << keys << ", B = " << B;
    }
  }
}

TEST(Wide, WithEveryLevelStaticItCostsWhatTheClassicTreeDoes) {
  Tree classic("classic", {.keys = 999, .B = 8, .device = Device::memory});
  Tree wide = wide_tree({.keys = 999, .B = 8, .static_levels = SIZE_MAX, .switch_probability = 1});
  for (Key key = 0; key <= 1000; ++key) ASSERT_EQ(wide.search(key), classic.search(key));
  EXPECT_EQ(wide.counters(), classic.counters());
  wide.check();
}

TEST(Wide, RefusesWhatCannotWork) {
  const auto refused = [](const Options& options, const char* words) {
    EXPECT_THAT([&] { validate("belga-wide", options); },
                test::fails_with(ErrorCode::invalid_argument, words));
  };
  refused({.switch_probability = 1.5}, "from 0 to 1");
  refused({.switch_probability = NAN}, "from 0 to 1");
  refused({.keys = 100, .fanout = 1}, "fan-out of 1");
  refused({.keys = (1 << 20) - 1, .B = 42, .fanout = 15}, "largest that works is 14");
}

}  // namespace
}  // namespace belga::lab
