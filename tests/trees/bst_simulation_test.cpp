// The theorem that a BST can simulate any B-tree algorithm with O(log B) overhead.

#include "trees/bst_simulation.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <random>
#include <set>

#include "naive_reference.hpp"
#include "storage/scratch_disk.hpp"
#include "support/errors.hpp"
#include "support/seed.hpp"
#include "trees/belga.hpp"
#include "trees/classic_build.hpp"

namespace belga::trees {
namespace {

using OperationKind = model::Operation::Kind;

// The constant of docs/paper.md.
constexpr double operations_per_log_B = 64;

// A B-tree algorithm that does anything the model allows.
class RandomAlgorithm final : public ModelTree<model::FixedSchema<>> {
 public:
  RandomAlgorithm(const Setup& setup, model::Rules rules = model::Rules::paper)
      : ModelTree(setup, rules), random_(setup.seed) {
    CountingSource<Node> source;
    machine().set_root(ClassicBuilder(machine().nodes(), setup.B, source).build(setup.keys).node);
  }

  bool search(Key key) override {
    const bool found = descend_to(key);
    for (int attempts = 0; attempts < 30; ++attempts) {
      try {
        attempt(machine().node().size(), static_cast<model::Land>(below(3)));
      } catch (const Error&) {
        if (machine().cost() != cost_before_attempt_) throw;  // Not a refusal of the model's.
      }
    }
    return found;
  }

 private:
  std::size_t below(std::size_t limit) { return random_() % std::max<std::size_t>(limit, 1); }

  void attempt(std::size_t keys, model::Land land) {
    cost_before_attempt_ = machine().cost();
    const std::size_t choice = below(9);
    if (choice == 0) return machine().split(below(keys), land);
    if (choice == 1) return machine().demote({below(keys), below(keys)}, land);
    if (choice == 2) return machine().up();
    if (choice == 3) return machine().down(below(keys + 1));
    if (choice < 6) return machine().join(static_cast<model::Side>(below(2)), land);
    const std::size_t total = keys + machine().keys_in_parent();
    const std::size_t count = choice == 6 ? 0 : below(total);
    machine().rotate(model::Interval{below(total - count + 1), count}, land);
  }

  std::mt19937_64 random_;
  std::uint64_t cost_before_attempt_ = 0;
};

// Each key mapped to the smallest key of its node. With the order of keys, that is the whole shape.
test::PathLabels nodes_of(const SearchTree& tree, Key keys) {
  test::PathLabels labels(keys + 1);
  tree.walk([&](const NodeView& node) {
    for (const Key key : node.keys) labels[key] = node.keys.front();
  });
  return labels;
}

// Stands between a B-tree and its simulation, and compares them after every operation.
struct Comparison : model::Observer {
  Comparison(SearchTree& tree, Key key_count, std::size_t fanout)
      : source(tree), keys(key_count), B(fanout), simulation(disk.pages(), keys, source) {
    source.observe(this);
  }

  void on(const model::Operation& operation) override {
    const std::uint64_t before = simulation.model_cost();
    simulation.on(operation);
    ++seen[operation.kind];
    worst = std::max(worst, simulation.model_cost() - before);
    if (!compare_keys || testing::Test::HasFailure()) return;
    EXPECT_EQ(test::auxiliary_trees(simulation, keys), nodes_of(source, keys));
  }

  void run(int searches) {
    std::mt19937_64 random(test::seed());
    for (int i = 0; i < searches; ++i) {
      simulation.search(1 + random() % keys);
      if (compare_keys) simulation.check();
    }
    simulation.check();
    EXPECT_EQ(test::auxiliary_trees(simulation, keys), nodes_of(source, keys));
    EXPECT_LE(worst, operations_per_log_B * std::log2(B)) << "B = " << B;
  }

  SearchTree& source;
  Key keys;
  std::size_t B;
  storage::ScratchDisk disk{512, 8192};
  BstSimulation simulation;
  bool compare_keys = true;
  std::map<OperationKind, int> seen;
  std::uint64_t worst = 0;
};

TEST(BstSimulation, HoldsTheKeySetsOfAnyAlgorithmAfterEveryOperation) {
  for (const std::size_t B : {4, 5, 8, 32}) {
    storage::ScratchDisk disk(512, 256);
    RandomAlgorithm source({disk.pages(), 90, B, test::seed()});
    Comparison comparison(source, 90, B);
    comparison.run(200);
    EXPECT_EQ(comparison.seen.size(), 7) << "kinds of operation";
  }
}

TEST(BstSimulation, HoldsTheKeySetsOfABelgaTreeAfterEveryOperation) {
  for (const std::size_t B : {4, 16}) {
    storage::ScratchDisk disk(512, 256);
    BelgaTree source({disk.pages(), 150, B});
    Comparison(source, 150, B).run(30);
  }
}

TEST(BstSimulation, TheCostOfAnOperationFollowsLogBAndNotB) {
  std::map<std::size_t, double> mean;
  for (const std::size_t B : {16, 64, 256, 2048}) {
    storage::ScratchDisk disk(16384, 64);
    RandomAlgorithm source({disk.pages(), 6000, B, test::seed()});
    Comparison comparison(source, 6000, B);
    comparison.compare_keys = false;
    comparison.run(100);
    mean[B] = static_cast<double>(comparison.simulation.model_cost()) / source.model_cost();
  }
  EXPECT_GT(mean[2048], mean[16]);
  EXPECT_LT(mean[2048], 2 * mean[16] * 11 / 4);
}

TEST(BstSimulation, RefusesNodesWithoutKeys) {
  storage::ScratchDisk disk(512, 256);
  RandomAlgorithm source({disk.pages(), 90, 8, test::seed()}, model::Rules::self_adjusting);
  BstSimulation simulation(disk.pages(), 90, source);
  const auto run = [&] {
    for (Key key = 1; key <= 90; ++key) simulation.search(key);
  };
  EXPECT_THAT(run, test::fails_with(ErrorCode::invalid_argument, "needs a key"));
}

}  // namespace
}  // namespace belga::trees
