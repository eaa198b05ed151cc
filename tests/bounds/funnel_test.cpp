#include "bounds/funnel.hpp"

#include <gtest/gtest.h>

#include "support/seed.hpp"
#include "trace/generator.hpp"

namespace belga::bounds {
namespace {

// The definition: go back in time, closing in on the key, until its last search.
std::uint64_t changes_of_side(const std::vector<std::uint64_t>& earlier, std::uint64_t key) {
  std::uint64_t low = 0;
  std::uint64_t high = UINT64_MAX;
  std::uint64_t changes = 0;
  const std::uint64_t* last_side = nullptr;
  for (auto other = earlier.rbegin(); other != earlier.rend() && *other != key; ++other) {
    if (*other <= low || *other >= high) continue;
    std::uint64_t& side = *other < key ? low : high;
    side = *other;
    changes += last_side != nullptr && last_side != &side ? 1 : 0;
    last_side = &side;
  }
  return changes;
}

TEST(FunnelBound, MatchesTheDefinition) {
  for (const char* kind : {"uniform", "zipf", "sequential", "bit-reversal", "finger"}) {
    for (const std::uint64_t keys : {1, 2, 15, 16, 17, 255, 256, 5000, 1 << 24}) {
      trace::Generator generator({.kind = kind, .keys = keys, .seed = test::seed()});
      Funnel bound(keys);
      std::vector<std::uint64_t> earlier;
      std::uint64_t expected = 0;
      while (earlier.size() < 600) {
        const std::uint64_t key = generator.next().key;
        expected += changes_of_side(earlier, key);
        earlier.push_back(key);
        bound.search(key);
        ASSERT_EQ(bound.value(), expected) << kind << ", " << keys << " keys";
      }
    }
  }
}

TEST(FunnelBound, CountsASpiralAndIgnoresAbsentKeys) {
  Funnel bound(5);
  for (const std::uint64_t key : {2, 4, 0, 1, 9, 5}) bound.search(key);
  EXPECT_EQ(bound.value(), 0);
  bound.search(3);
  EXPECT_EQ(bound.value(), 3);
}

}  // namespace
}  // namespace belga::bounds
