// Short runs of the checker of all features. The soak is the long one.
#include "harness/checker.hpp"

namespace belga::test {
namespace {

// Runs at least this many lives, and then more until each of these things has happened.
void check_until(Checker::Size size, Checker::Threads threads, std::size_t lives,
                 const std::vector<std::string>& wanted) {
  Dice seeds(seed());
  Checker::Tally tally;
  const auto is_missing = [&](const std::string& name) { return tally[name] == 0; };
  while (tally["stores"] < lives || std::ranges::any_of(wanted, is_missing)) {
    ASSERT_LT(tally["stores"], 200) << "never seen: " << *std::ranges::find_if(wanted, is_missing);
    Checker(seeds(), size, threads).run(tally);
    if (testing::Test::HasFailure()) return;
  }
}

TEST(AllFeatures, InSmallStores) {
  check_until(Checker::Size::small, Checker::Threads::none, rounds(30),
              {"states", "errors", "refusals for space", "kills", "stores with overflow_pages",
               "stores with value_pages", "stores with key_leaves", "stores with expired_records",
               "stores with idle_writers"});
}

TEST(AllFeatures, InStoresThatOutgrowTheirMemory) {
  check_until(Checker::Size::large, Checker::Threads::none, rounds(6),
              {"stores with dirty_lifted_records", "stores with key_leaves"});
}

TEST(AllFeatures, InCalmStoresWhoseHotKeysMove) {
  check_until(Checker::Size::calm, Checker::Threads::none, rounds(4),
              {"stores with dirty_lifted_records"});
}

TEST(ThreadAllFeatures, InSmallStores) {
  check_until(
      Checker::Size::small, Checker::Threads::often, rounds(18),
      {"phases with threads", "stores with upkeep on a thread", "stores with idle_writers"});
}

TEST(ThreadAllFeatures, InAStoreThatOutgrowsItsMemory) {
  check_until(Checker::Size::large, Checker::Threads::often, 1,
              {"phases with threads", "stores with upkeep on a thread"});
}

}  // namespace
}  // namespace belga::test
