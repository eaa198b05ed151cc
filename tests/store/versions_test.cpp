#include "store/file/versions.hpp"

#include <gtest/gtest.h>

#include <list>
#include <map>
#include <random>
#include <set>

#include "support/seed.hpp"

namespace belga::store {
namespace {

// More readers than there are slots, and holds that end in any order.
TEST(Versions, KeepAPageExactlyWhileAHeldVersionHasIt) {
  std::mt19937_64 random(test::seed());
  std::atomic<std::uint64_t> changes;
  Versions versions(changes);
  RetiredStock stock;
  std::list<Versions::Hold> holds;
  std::list<Versions::Reading> readings;
  std::map<std::uint32_t, Generation> born;  // Of the page that each generation replaced.
  versions.start_at({});
  const auto free = [&](RetiredList pages) {
    while (!pages.empty()) {
      Retired& each = pages.pop();
      EXPECT_EQ(born.erase(each.pages.first), 1);
      stock.give_back(each);
    }
  };
  std::map<std::uint32_t, Generation> ever;
  for (std::uint32_t now = 1; now < 1500; ++now) {
    const bool growing = now % 500 < 250;
    if (random() % 3 == 0) versions.hold(holds.emplace_back());
    if (random() % 3 < (growing ? 2 : 1)) readings.emplace_back(versions);

    RetiredList replaced;
    ever[now] = born[now] = now - 1 - random() % std::min(now, random() % 2 == 0 ? 3U : 200U);
    replaced.push(stock.take({now, 1}, born[now]));
    free(versions.publish({.generation = now}, std::nullopt, Records::changed, replaced));

    if (!holds.empty() && random() % 3 < (growing ? 0 : 2)) {
      const auto ended = std::next(holds.begin(), random() % holds.size());
      versions.drop(*ended);
      holds.erase(ended);
    }
    if (!readings.empty() && random() % 4 < (growing ? 1 : 4)) {
      readings.erase(std::next(readings.begin(), random() % readings.size()));
    }
    free(versions.collect());

    if (now % 10 != 0) continue;
    std::set<Generation> held;
    for (const Versions::Hold& hold : holds) held.insert(hold.state().version.generation);
    for (const Versions::Reading& reading : readings)
      held.insert(reading.state().version.generation);
    for (const auto& [replaced_in, birth] : ever) {
      const auto user = held.lower_bound(birth);
      ASSERT_EQ(born.contains(replaced_in), user != held.end() && *user < replaced_in);
    }
  }
}

}  // namespace
}  // namespace belga::store
