#include "model/machine.hpp"

#include <gtest/gtest.h>

#include <random>
#include <set>
#include <sstream>

#include "model/packed_placement.hpp"
#include "model/schema.hpp"
#include "storage/scratch_disk.hpp"
#include "support/errors.hpp"
#include "support/seed.hpp"

namespace belga::model {
namespace {

// Each link counts the keys below it, so that stale tags show.
struct SizedSchema : FixedSchema<Nothing, std::uint32_t, true> {
  static void summarize(const Node& child, std::uint32_t& size) {
    size = child.size();
    for (const Node::Link& link : child.links) size += link.tag;
  }
};

// A machine on three frames, whose trees are written as "[[1 2] 3 4 [5]]".
template <typename Pages = PagePlacement>
struct Bench {
  Bench(std::size_t B, const std::string& tree, Rules rules = Rules::paper)
      : machine(placement, B, rules) {
    std::istringstream text(tree.substr(1));
    machine.set_root(parse(text).node);
    machine.start();
  }

  SizedSchema::Node::Link parse(std::istream& text) {
    SizedSchema::Node node{{}, {{}}};
    for (char next = 0; text >> next && next != ']';) {
      if (next == '[') {
        node.links.back() = parse(text);
      } else {
        text.unget() >> node.entries.emplace_back().key;
        node.links.emplace_back();
      }
    }
    return machine.nodes().append(node);
  }

  // A star follows the pointer's node.
  std::string show() const { return show(machine.root(), 0); }
  std::string show(NodeId id, std::size_t level) const {
    const SizedSchema::Node node = machine.nodes().load(id);
    std::string text;
    for (std::size_t i = 0; i <= node.size(); ++i) {
      if (!node.links[i].node.null()) text += " " + show(node.links[i].node, level + 1);
      if (i < node.size()) text += " " + std::to_string(node.entries[i].key);
    }
    const bool here = level == machine.level() &&
                      node.links[0].node == machine.node().links[0].node &&
                      node.size() == machine.node().size() &&
                      (node.size() == 0 || node.entries[0].key == machine.node().entries[0].key);
    return "[" + text.erase(0, 1) + (here ? "]*" : "]");
  }

  template <typename Operation>
  void expect_refused(const std::string& words, const Operation& operation) {
    const std::string before = show();
    const std::uint64_t cost = machine.cost();
    EXPECT_THAT(operation, test::fails_with(ErrorCode::invalid_argument, words));
    EXPECT_EQ(show(), before);
    EXPECT_EQ(machine.cost(), cost);
  }

  storage::ScratchDisk disk{512, 3};
  Pages placement{disk.pages()};
  Machine<SizedSchema> machine;
};

TEST(Machine, MovesCostOneEach) {
  Bench bench(4, "[[1] 2 3 [4]]");
  bench.expect_refused("no parent", [&] { bench.machine.up(); });
  bench.expect_refused("child that exists", [&] { bench.machine.down(1); });
  bench.expect_refused("child that exists", [&] { bench.machine.down(3); });
  bench.machine.down(2);
  EXPECT_EQ(bench.show(), "[[1] 2 3 [4]*]");
  bench.machine.up();
  EXPECT_EQ(bench.show(), "[[1] 2 3 [4]]*");
  EXPECT_EQ(bench.machine.cost(), 3);
}

TEST(Machine, RotatesInAllFourForms) {
  const auto after = [](Shift left, Shift right) {
    Bench bench(8, "[1 [2] 3 [4 [5] 6 7 [8] 9] 10 [11] 12]");
    bench.machine.down(2);
    bench.machine.rotate(left, right, Land::child);
    EXPECT_EQ(bench.machine.cost(), 3);
    return bench.show();
  };
  EXPECT_EQ(after(Shift::promote(1), Shift::demote(1)), "[1 [2] 3 4 [[5] 6 7 [8] 9 10 [11]]* 12]");
  EXPECT_EQ(after(Shift::demote(2), Shift::promote(1)), "[[1 [2] 3 4 [5] 6 7 [8]]* 9 10 [11] 12]");
  EXPECT_EQ(after(Shift::promote(2), Shift::promote(1)), "[1 [2] 3 4 [5] 6 [7 [8]]* 9 10 [11] 12]");
  EXPECT_EQ(after(Shift::demote(1), Shift::demote(1)), "[1 [[2] 3 4 [5] 6 7 [8] 9 10 [11]]* 12]");
}

TEST(Machine, AtBEqualTwoARotationIsTheBinaryOne) {
  Bench bench(2, "[[[1] 2 [3]] 4 [5]]");
  bench.machine.down(0);
  bench.machine.rotate(Shift::promote(1), Shift::demote(1), Land::parent);
  EXPECT_EQ(bench.show(), "[[1] 2 [[3] 4 [5]]]*");
}

TEST(Machine, AnEmptyIntervalRemovesOrCreatesTheChild) {
  Bench bench(4, "[1 [2 [3]] 4]");
  bench.machine.down(1);
  bench.machine.rotate(Interval{}, Land::child);
  EXPECT_EQ(bench.show(), "[1 2 [3] 4]*");
  EXPECT_EQ(bench.disk.pages().live_pages(), 2);
  bench.machine.demote({1, 2}, Land::child);
  EXPECT_EQ(bench.show(), "[1 [2 [3] 4]*]");
}

TEST(Machine, RefusesRotationsThatBreakANode) {
  Bench bench(4, "[1 [2 3 4] 5]");
  auto& machine = bench.machine;
  bench.expect_refused("no parent", [&] { machine.rotate({0, 1}, Land::child); });
  bench.expect_refused("leave the parent a key", [&] { machine.demote({0, 2}); });
  bench.expect_refused("needs a key", [&] { machine.demote({0, 0}); });
  machine.down(1);
  bench.expect_refused("at most B - 1", [&] { machine.rotate({0, 4}, Land::child); });
  bench.expect_refused("at most B - 1", [&] { machine.rotate({2, 1}, Land::child); });
  bench.expect_refused("keys that exist", [&] { machine.rotate({3, 3}, Land::child); });
  bench.expect_refused("keys that exist",
                       [&] { machine.rotate(Shift::demote(2), Shift::promote(2), Land::child); });
}

TEST(Machine, SplitAndJoinAreInverses) {
  Bench bench(6, "[1 2 3 4 5]");
  bench.machine.split(3, Land::child);
  EXPECT_EQ(bench.show(), "[[1 2 3]* 4 [5]]");
  bench.machine.split(1, Land::right_half);
  EXPECT_EQ(bench.show(), "[[1] 2 [3]* 4 [5]]");
  bench.machine.join(Side::right, Land::child);
  EXPECT_EQ(bench.show(), "[[1] 2 [3 4 5]*]");
  bench.machine.join(Side::left, Land::child);
  EXPECT_EQ(bench.show(), "[1 2 3 4 5]*");
  EXPECT_EQ(bench.machine.cost(), 5);
  EXPECT_EQ(bench.disk.pages().live_pages(), 1);
}

TEST(Machine, RefusesSplitsAndJoinsThatThePaperDoes) {
  Bench bench(4, "[[1 2 3] 4 [5] 6 7]");
  auto& machine = bench.machine;
  machine.down(0);
  bench.expect_refused("smallest", [&] { machine.split(0, Land::parent); });
  bench.expect_refused("largest", [&] { machine.split(2, Land::parent); });
  bench.expect_refused("not full", [&] { machine.split(1, Land::parent); });
  bench.expect_refused("sibling", [&] { machine.join(Side::left, Land::parent); });
  bench.expect_refused("B - 2", [&] { machine.join(Side::right, Land::parent); });
  machine.up();
  machine.down(1);
  bench.expect_refused("sibling", [&] { machine.join(Side::right, Land::parent); });
}

TEST(Machine, SelfAdjustingRulesKeepLeavesLevel) {
  Bench bench(4, "[[[1] 2 [3]] 4 [[5] 6 [7]]]", Rules::self_adjusting);
  auto& machine = bench.machine;
  machine.down(0);
  machine.down(0);
  bench.expect_refused("do not rotate", [&] { machine.rotate({1, 1}, Land::child); });
  machine.join(Side::right, Land::child);
  EXPECT_EQ(bench.show(), "[[[1 2 3]*] 4 [[5] 6 [7]]]");
  machine.split(0, Land::right_half);
  EXPECT_EQ(bench.show(), "[[[] 1 [2 3]*] 4 [[5] 6 [7]]]");
}

// Appends the keys in order, checks every tag, and returns the number of nodes.
std::size_t audit(const Machine<SizedSchema>& machine, NodeId id, std::vector<Key>& keys) {
  const SizedSchema::Node node = machine.nodes().load(id);
  EXPECT_TRUE(node.size() >= 1 && node.size() < machine.B());
  std::size_t nodes = 1;
  for (std::size_t i = 0; i <= node.size(); ++i) {
    const std::size_t before = keys.size();
    if (!node.links[i].node.null()) nodes += audit(machine, node.links[i].node, keys);
    EXPECT_EQ(node.links[i].tag, keys.size() - before);
    if (i < node.size()) keys.push_back(node.entries[i].key);
  }
  return nodes;
}

void try_random_operation(Machine<SizedSchema>& machine, std::mt19937_64& random) {
  const auto below = [&](std::size_t limit) { return random() % limit; };
  const std::size_t keys = machine.node().size();
  const Land land = below(2) == 0 ? Land::parent : Land::child;
  switch (below(8)) {
    case 0:
      return machine.up();
    case 1:
      return machine.split(below(keys), land);
    case 2:
      return machine.join(below(2) == 0 ? Side::left : Side::right, land);
    case 3:
      return machine.demote({below(keys), below(keys)}, land);
    case 4:
    case 5:
      return machine.rotate({below(keys + 2), below(keys + 3)}, land);
    default:
      return machine.down(below(keys + 1));
  }
}

struct KindCounter : Observer {
  void on(const Operation& operation) override {
    kinds.insert(operation.kind);
    ++operations;
  }
  std::set<Operation::Kind> kinds;
  std::uint64_t operations = 0;
};

template <typename Pages>
void run_random_operations(std::size_t B) {
  constexpr Key keys = 120;
  std::string vine;
  std::vector<Key> expected;
  for (Key key = 1; key <= keys; ++key) {
    vine += "[" + std::to_string(key);
    expected.push_back(key);
  }
  Bench<Pages> bench(B, vine + std::string(keys, ']'));
  KindCounter counter;
  bench.machine.observe(&counter);
  std::set<storage::PageId> touched;
  bench.disk.pool().observe([&](storage::PageId page, auto /*request*/) { touched.insert(page); });
  std::mt19937_64 random(test::seed() + B);
  for (int step = 0; step < 5000; ++step) {
    touched.clear();
    try {
      try_random_operation(bench.machine, random);
    } catch (const Error& error) {
      ASSERT_EQ(error.code(), ErrorCode::invalid_argument) << error.what();
    }
    ASSERT_LE(touched.size(), (std::is_same_v<Pages, PagePlacement> ? 3 : 8));
    if (step % 50 != 0) continue;
    std::vector<Key> found;
    ASSERT_LE(bench.disk.pages().live_pages(), audit(bench.machine, bench.machine.root(), found));
    ASSERT_EQ(found, expected);
  }
  EXPECT_EQ(counter.operations + 1, bench.machine.cost());
  EXPECT_EQ(counter.kinds.size(), B == 2 ? 3 : 6);
}

TEST(Machine, RandomOperationsKeepASearchTreeAndTouchFewPages) {
  for (const std::size_t B : {2, 4, 7, 32}) {
    run_random_operations<PagePlacement>(B);
    run_random_operations<PackedPlacement>(B);
  }
}

}  // namespace
}  // namespace belga::model
