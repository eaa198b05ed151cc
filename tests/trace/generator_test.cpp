#include "trace/generator.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "support/errors.hpp"
#include "support/seed.hpp"

namespace belga::trace {
namespace {

using Keys = std::vector<std::uint64_t>;

Keys generate(const Workload& workload) {
  Generator generator(workload);
  Keys keys(workload.requests);
  for (std::uint64_t& key : keys) key = generator.next().key;
  return keys;
}

std::set<std::uint64_t> asked_at_least(std::size_t times, const Keys& keys) {
  std::map<std::uint64_t, std::size_t> counts;
  std::set<std::uint64_t> frequent;
  for (const std::uint64_t key : keys) {
    if (++counts[key] == times) frequent.insert(key);
  }
  return frequent;
}

TEST(Generator, EveryKindStaysInRangeAndFollowsItsSeed) {
  for (const WorkloadKind& kind : workload_kinds()) {
    for (const std::uint64_t n : {1, 2, 3, 64, 1000}) {
      const Workload workload{.kind = kind.name, .keys = n, .requests = 2000, .seed = test::seed()};
      const Keys keys = generate(workload);
      EXPECT_GE(*std::min_element(keys.begin(), keys.end()), 1U) << kind.name;
      EXPECT_LE(*std::max_element(keys.begin(), keys.end()), n) << kind.name;
      EXPECT_EQ(keys, generate(workload)) << kind.name;
    }
  }
  EXPECT_NE(generate({.keys = 99, .requests = 9, .seed = 1}),
            generate({.keys = 99, .requests = 9, .seed = 2}));
}

TEST(Generator, PermutationsHitEveryNumberOnce) {
  for (std::uint64_t size = 1; size < 300; ++size) {
    const Permutation permutation(size, test::seed());
    std::set<std::uint64_t> seen;
    for (std::uint64_t i = 0; i < size; ++i) seen.insert(permutation(i));
    ASSERT_EQ(seen.size(), size);
    ASSERT_EQ(*seen.rbegin(), size - 1);
  }
}

TEST(Generator, ZipfMatchesItsDefinition) {
  constexpr std::uint64_t n = 50;
  constexpr std::uint64_t requests = 100'000;
  for (const double theta : {0.0, 0.5, 0.99, 1.0, 2.0}) {
    const Keys keys = generate({.kind = "zipf-dense",
                                .keys = n,
                                .requests = requests,
                                .seed = test::seed(),
                                .theta = theta});
    double zeta = 0;
    for (std::uint64_t key = 1; key <= n; ++key) zeta += std::pow(key, -theta);
    for (std::uint64_t key = 1; key <= n; ++key) {
      const double expected = requests * std::pow(key, -theta) / zeta;
      EXPECT_NEAR(std::count(keys.begin(), keys.end(), key), expected, 5 * std::sqrt(expected))
          << "key " << key << ", theta " << theta;
    }
  }
}

TEST(Generator, AFortiethOfTheKeysGetsMostOfAHotset) {
  const Keys keys = generate({.kind = "hotset", .keys = 4000, .requests = 40'000});
  const std::set<std::uint64_t> hot = asked_at_least(100, keys);
  EXPECT_EQ(hot.size(), 100U);
  EXPECT_GT(*hot.rbegin() - *hot.begin(), 3000U);
  EXPECT_NEAR(std::count_if(keys.begin(), keys.end(), [&](auto key) { return hot.count(key); }),
              40'000 * (0.95 + 0.05 / 40), 200);
}

TEST(Generator, ShiftingHasANewHotSetEachQuarter) {
  const Keys keys = generate({.kind = "shifting", .keys = 4000, .requests = 40'000});
  EXPECT_EQ(asked_at_least(30, keys).size(), 400U);
  EXPECT_EQ(asked_at_least(30, {keys.begin() + 10'000, keys.begin() + 20'000}).size(), 100U);
}

TEST(Generator, OrderedKindsAreExact) {
  EXPECT_EQ(generate({.kind = "sequential", .keys = 3, .requests = 5}), (Keys{1, 2, 3, 1, 2}));
  EXPECT_EQ(generate({.kind = "bit-reversal", .keys = 8, .requests = 9}),
            (Keys{1, 5, 3, 7, 2, 6, 4, 8, 1}));
  EXPECT_EQ(generate({.kind = "bit-reversal", .keys = 5, .requests = 6}), (Keys{1, 5, 3, 2, 4, 1}));
}

TEST(Generator, LocalKindsAreLocal) {
  const Keys walk = generate({.kind = "finger", .keys = 100, .requests = 5000, .step = 3});
  for (std::size_t i = 1; i < walk.size(); ++i) {
    ASSERT_LE(std::max(walk[i], walk[i - 1]) - std::min(walk[i], walk[i - 1]), 3U);
  }
  EXPECT_EQ(
      asked_at_least(100, generate({.kind = "repeat", .keys = 1 << 30, .requests = 700})).size(),
      7U);
  const Keys few =
      generate({.kind = "working-set", .keys = 1 << 20, .requests = 1000, .hot_keys = 8});
  EXPECT_EQ(asked_at_least(1, few).size(), 8U + 9U);
}

TEST(Generator, PutsLeaveTheKeysAlone) {
  Workload workload{.kind = "zipf", .keys = 1000, .requests = 10'000};
  const Keys keys = generate(workload);
  workload.put_share = 0.3;
  Generator generator(workload);
  int puts = 0;
  for (const std::uint64_t key : keys) {
    const Generator::Step step = generator.next();
    ASSERT_EQ(step.key, key);
    puts += step.put ? 1 : 0;
  }
  EXPECT_NEAR(puts, 3000, 200);
}

TEST(Generator, RefusesWhatCannotBeMade) {
  const auto refused = [](const Workload& workload, const char* words) {
    EXPECT_THAT([&] { generate(workload); }, test::fails_with(ErrorCode::invalid_argument, words));
  };
  refused({.kind = "zipfian", .keys = 5}, "zipf-dense");
  refused({.keys = 0}, "keys");
  refused({.keys = 5, .theta = NAN}, "theta");
  refused({.keys = 5, .hot_keys = 6}, "hot keys");
}

}  // namespace
}  // namespace belga::trace
