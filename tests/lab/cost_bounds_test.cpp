// The paper's claims on how model cost grows, on runs short enough for a test.

#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "belga/lab.hpp"
#include "lab/access.hpp"
#include "trace/generator.hpp"

namespace belga::lab {
namespace {

// Over the second half of the workload.
double cost_per_search(const char* name, std::size_t B, const trace::Workload& workload) {
  Tree tree(name, {.keys = workload.keys, .B = B, .frames = 4096, .device = Device::memory});
  trace::Generator generator(workload);
  const std::uint64_t half = workload.requests / 2;
  for (std::uint64_t i = 0; i < half; ++i) tree.search(generator.next().key);
  const Counters before = tree.counters();
  for (std::uint64_t i = 0; i < half; ++i) tree.search(generator.next().key);
  return static_cast<double>((tree.counters() - before).model_cost) / half;
}

double cost_on_hot_keys(std::size_t B, Key keys, Key hot) {
  return cost_per_search(
      "working-set", B,
      {.kind = "hotset", .keys = keys, .requests = 400 + 6 * hot, .hot_keys = hot, .hot_share = 1});
}

TEST(WorkingSetTree, CostOnHotKeysFollowsTheirLogarithmAndNotN) {
  for (const std::size_t B : {4, 8, 32}) {
    double fewer_hot_keys = 0;
    for (const Key hot : {1, 16, 256}) {
      const double small = cost_on_hot_keys(B, 1 << 13, hot);
      const double large = cost_on_hot_keys(B, 1 << 18, hot);
      EXPECT_LE(large, 1.25 * small + 2) << "B = " << B << ", w = " << hot;
      EXPECT_LE(large, 4 + 45 * std::log(hot) / std::log(B)) << "B = " << B << ", w = " << hot;
      EXPECT_GT(large, fewer_hot_keys);
      fewer_hot_keys = large;
    }
  }
}

TEST(WorkingSetTree, OnlyMovesSplitsAndJoins) {
  using Kind = model::Operation::Kind;
  struct Kinds : model::Observer {
    void on(const model::Operation& operation) override { seen.insert(operation.kind); }
    std::set<Kind> seen;
  } kinds;
  Tree tree("working-set", {.keys = 500, .B = 4, .device = Device::memory});
  Access::structure(tree).observe(&kinds);
  for (Key i = 0; i < 500; ++i) tree.search(1 + i * i % 500);
  EXPECT_EQ(kinds.seen, std::set({Kind::start, Kind::down, Kind::up, Kind::split, Kind::join}));
}

TEST(SequentialAccess, IsConstantForBelgaOnlyWhileAPathFitsInANode) {
  const auto cost = [](const char* name, Key keys) {
    return cost_per_search(name, 4, {.kind = "sequential", .keys = keys, .requests = 2 * keys});
  };
  EXPECT_GT(cost("belga", 4095), 1.2 * cost("belga", 63));
  EXPECT_GT(cost("belga", 4095), 2 * cost("classic", 4095));
}

TEST(SequentialAccess, GrowsWithNForSplitsAndJoinsButNotWithRotations) {
  const auto growth = [](const char* name) {
    const auto cost = [&](Key keys) {
      return cost_per_search(name, 16, {.kind = "sequential", .keys = keys, .requests = 2 * keys});
    };
    return cost((1 << 13) - 1) / cost((1 << 7) - 1);
  };
  EXPECT_GT(growth("working-set"), 1.5);
  EXPECT_LT(growth("belga"), 1.1);
  EXPECT_LT(growth("splay"), 1.1);
}

}  // namespace
}  // namespace belga::lab
