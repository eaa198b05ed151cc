// The adaptive index's policies alone, on twigs that no page holds.
#include "store/adaptive/twig_policy.hpp"

#include "harness/store_support.hpp"
#include "store/adaptive/run_policy.hpp"
#include "store/btree/heat.hpp"

namespace belga::store {
namespace {

using test::number_key;

// Sixteen children of a hundred keys each.
class Twig : public testing::Test {
 protected:
  Twig() {
    twig_.first_child = leaf;
    for (std::uint64_t child = 1; child < 16; ++child) {
      twig_.separators.push_back(
          separator_item(arena_.keep(number_key(100 * child)), leaf, arena_));
    }
    tree_.count(PageKind::leaf) = 1000;
  }

  Occupant add(std::uint64_t key, Tag tag, int age) {
    const std::size_t index = search(twig_.lifted, number_key(key)).index;
    twig_.lifted.insert(twig_.lifted.begin() + index,
                        {arena_.keep(number_key(key)), arena_.keep(std::string(56, 'v')), tag,
                         static_cast<std::uint8_t>(heat::at_base - age)});
    return {false, index};
  }
  void add_run() { twig_.filters.push_back({leaf, twig_.all(), "bits"}); }
  void add_dirty(std::uint64_t spacing) {
    for (std::uint64_t n = 0; n < 50; ++n) add(n * spacing, Tag::dirty_value, 1);
  }
  bool has(std::uint64_t key) const { return search(twig_.lifted, number_key(key)).exact; }

  Verdict crowd(Occupant newcomer, bool may_split = false, bool may_write = true) {
    return make_room(twig_, newcomer, 0, {twig_.size_bytes() - 1, may_split, may_write});
  }
  RunPolicy::Choice choose() {
    return runs_.choose(twig_, 0, tree_, 4080, RunPolicy::Occasion::crowding);
  }

  static constexpr Link leaf = link_to(PageId{9}, 1);
  Arena arena_;
  Branch twig_;
  TreeState tree_;
  RunPolicy runs_;
};

TEST_F(Twig, LosesItsColdestWhetherRecordOrFilter) {
  add(300, Tag::value, 5);
  twig_.filters.push_back({{}, {7, 8}, "bits", heat::at_base - 9});
  EXPECT_EQ(crowd(add(1, Tag::value, 0)).stay, 9);
  EXPECT_TRUE(twig_.filters.empty() && has(300));
  EXPECT_EQ(crowd(add(2, Tag::value, 0)).kind, Verdict::Kind::save);
  EXPECT_FALSE(has(300));
}

TEST_F(Twig, KeepsADirtyRecordLongerAndNeverDropsIt) {
  add(300, Tag::dirty_value, heat::dirty_bonus - 1);
  EXPECT_EQ(crowd(add(1, Tag::value, 0)).kind, Verdict::Kind::refuse);
  add(400, Tag::dirty_value, heat::dirty_bonus + 1);
  const Verdict verdict = crowd({false, 0});
  EXPECT_EQ(verdict.kind, Verdict::Kind::write_down);
  EXPECT_EQ(verdict.key, number_key(400));
  EXPECT_EQ(crowd({false, 0}, false, false).kind, Verdict::Kind::refuse);
  EXPECT_TRUE(has(300) && has(400));
}

TEST_F(Twig, SplitsRatherThanLoseAnythingOnceItsRunsAreDown) {
  add(300, Tag::value, 50);
  EXPECT_EQ(crowd(add(1, Tag::value, 0), true).kind, Verdict::Kind::save);
  add_run();
  EXPECT_EQ(crowd({false, 0}, true).kind, Verdict::Kind::push_down);
  EXPECT_TRUE(has(300));
}

TEST_F(Twig, SpillsScatteredWritesUntilItOrTheTreeHasEnoughRuns) {
  add_dirty(31);
  EXPECT_TRUE(choose().spills);
  for (int i = 0; i < 3; ++i) add_run();
  EXPECT_TRUE(choose().spills);
  tree_.runs = 170;
  EXPECT_FALSE(choose().spills);
}

TEST_F(Twig, SendsClusteredWritesToTheirLeaf) {
  add(5, Tag::dirty_value, 40);
  add(1599, Tag::dirty_value, 1);
  for (std::uint64_t n = 0; n < 45; ++n) add(700 + n, Tag::dirty_value, 1);
  EXPECT_FALSE(choose().spills);
  EXPECT_EQ(choose().child, 7);
}

TEST_F(Twig, StopsSpillingWhileRunsLoseAndTriesAgainLater) {
  add_dirty(31);
  runs_.note_push({.runs = 1, .records_in_runs = 50, .records = 51, .leaves = 16, .stretch = 16});
  EXPECT_FALSE(choose().spills);
  for (int i = 0; i < 2000; ++i) runs_.note_push({.records = 6, .leaves = 1, .stretch = 1});
  EXPECT_TRUE(choose().spills);
}

TEST(Filter, HasEveryKeyAndFewOthers) {
  Arena arena;
  std::size_t passed = 0;
  for (std::uint64_t first = 0; first < 20000; first += 50) {
    Items items;
    for (std::uint64_t n = first; n < first + 50; ++n)
      items.push_back({arena.keep(number_key(n)), {}});
    const std::string_view filter = filter_of(items, arena);
    for (const Item& item : items) {
      ASSERT_TRUE(may_contain(filter, hash_of(item.key)));
      passed += may_contain(filter, hash_of(std::string(item.key) + "-")) ? 1 : 0;
    }
  }
  EXPECT_LT(passed, 20000 / 200);
}

}  // namespace
}  // namespace belga::store
