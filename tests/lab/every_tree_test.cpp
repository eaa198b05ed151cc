// What every registered tree must do.

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "belga/lab.hpp"
#include "lab/access.hpp"
#include "lab/registry.hpp"
#include "support/kernel_io.hpp"
#include "support/seed.hpp"
#include "trace/key_table.hpp"

namespace belga::lab {
namespace {

std::vector<std::string> tree_names() {
  std::vector<std::string> names;
  for (const TreeInfo& info : trees()) names.push_back(info.name);
  return names;
}

class EveryTree : public testing::TestWithParam<std::string> {
 protected:
  // A tree, and in requests_ the searches for it: hits, repeats, and misses at both ends.
  Tree make(Options options, std::size_t searches) {
    std::mt19937_64 random(test::seed() + options.keys);
    requests_.clear();
    while (requests_.size() < searches) {
      requests_.insert(requests_.end(), 1 + random() % 2, random() % (options.keys + 2));
    }
    requests_.push_back(UINT64_MAX);
    options.future = requests_;
    return {GetParam(), options};
  }

  Counters replay(Tree& tree) const {
    for (const Key key : requests_) {
      EXPECT_EQ(tree.search(key), key >= 1 && key <= tree.options().keys) << key;
    }
    tree.flush();
    return tree.counters();
  }

  static std::vector<std::size_t> fanouts() {
    if (tree_info(GetParam()).binary) return {2};
    return {tree_kind(GetParam()).min_B, 5, 32, 1024};
  }

  std::vector<Key> requests_;
};

INSTANTIATE_TEST_SUITE_P(Lab, EveryTree, testing::ValuesIn(tree_names()), [](const auto& test) {
  std::string name = test.param;
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
});

TEST_P(EveryTree, FindsExactlyItsKeysAndStaysValidOnThreeFrames) {
  for (const std::size_t B : fanouts()) {
    for (const Key keys : {0, 1, 2, 3, 7, 8, 33, 200}) {
      SCOPED_TRACE("N = " + std::to_string(keys) + ", B = " + std::to_string(B));
      Tree tree = make({.keys = keys, .B = B, .frames = 3, .device = Device::memory}, 40);
      tree.check();
      for (const Key key : requests_) {
        ASSERT_EQ(tree.search(key), key >= 1 && key <= keys) << key;
        tree.check();
      }
    }
  }
}

TEST_P(EveryTree, StaysValidOverALongRun) {
  for (const std::size_t B : fanouts()) {
    Tree tree = make({.keys = 2500, .B = B, .frames = 64, .device = Device::memory}, 1000);
    replay(tree);
    tree.check();
  }
}

TEST_P(EveryTree, StaysValidOnTheStartOfAPublicTrace) {
  const std::string path = test::public_trace("web07.trace.xz");
  if (path.empty()) GTEST_SKIP() << "web07 is absent";
  trace::Input input = trace::Input::open(path);
  const trace::Recording trace(input, {.format = "u32be"});
  const trace::Ranks ranks(trace);
  requests_ = ranks.all();
  requests_.resize(2000);
  Tree tree(GetParam(), {.keys = ranks.keys(), .device = Device::memory, .future = requests_});
  replay(tree);
  tree.check();
}

TEST_P(EveryTree, StartsWithAnEmptyPoolAndBuildingCountedApart) {
  Tree tree = make({.keys = 500, .frames = 1024, .device = Device::memory}, 1);
  EXPECT_GT(tree.build_counters().writes, 0);
  tree.flush();
  EXPECT_EQ(tree.counters(), Counters{});
  tree.search(requests_.front());
  EXPECT_GT(tree.counters().reads, 0);
}

TEST_P(EveryTree, CountsAreTheKernelsAndTheSameOnAllDevices) {
  Options options{.keys = 1000, .B = 8, .frames = 8, .device = Device::memory};
  Tree in_memory = make(options, 50);
  const Counters expected = replay(in_memory);
  for (const Device device : {Device::buffered, Device::direct}) {
    options.device = device;
    Tree tree = make(options, 50);
    const test::KernelIo kernel = test::kernel_io_of([&] { replay(tree); });
    EXPECT_EQ(tree.counters(), expected);
    // In whole pages, because a sanitizer adds a few bytes of its own.
    EXPECT_EQ(kernel.read_bytes / tree.options().page_bytes, expected.reads);
    EXPECT_EQ(kernel.written_bytes / tree.options().page_bytes, expected.writes);
  }
}

TEST_P(EveryTree, ThePoolChangesOnlyTheTransfers) {
  Tree small = make({.keys = 1000, .B = 8, .frames = 3, .device = Device::memory}, 200);
  Tree large = make({.keys = 1000, .B = 8, .frames = 4096, .device = Device::memory}, 200);
  const Counters starved = replay(small);
  const Counters roomy = replay(large);
  EXPECT_EQ(starved.model_cost, roomy.model_cost);
  EXPECT_EQ(starved.path_switches, roomy.path_switches);
  EXPECT_EQ(roomy.path_switches > 0, tree_info(GetParam()).switches_paths);
  EXPECT_GT(starved.reads, roomy.reads);
}

TEST_P(EveryTree, EachUnitOfCostIsOneOperationOnAFewPages) {
  struct Tally : model::Observer {
    void on(const model::Operation& operation) override {
      ++operations;
      starts += operation.kind == model::Operation::Kind::start;
    }
    std::uint64_t operations = 0, starts = 0;
  } tally;
  Tree tree = make({.keys = 1000, .B = 8, .frames = 3, .device = Device::memory}, 200);
  Access::structure(tree).observe(&tally);
  const Counters counters = replay(tree);
  EXPECT_EQ(tally.operations, counters.model_cost);
  EXPECT_EQ(tally.starts, requests_.size());
  EXPECT_LE(counters.reads, 3 * counters.model_cost);
}

}  // namespace
}  // namespace belga::lab
