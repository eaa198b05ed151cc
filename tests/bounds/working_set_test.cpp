#include "bounds/working_set.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "support/seed.hpp"
#include "trace/generator.hpp"

namespace belga::bounds {
namespace {

// A key's working-set number is its place in a move-to-front list.
TEST(WorkingSetBound, MatchesAMoveToFrontList) {
  for (const char* kind : {"uniform", "zipf", "sequential", "repeat"}) {
    for (const std::uint64_t keys : {1, 2, 64, 65, 700}) {
      trace::Generator generator({.kind = kind, .keys = keys, .seed = test::seed()});
      WorkingSet bound(keys);
      std::vector<std::uint64_t> recent;
      double expected = 0;
      for (int i = 0; i < 6000; ++i) {
        const std::uint64_t key = generator.next().key;
        const auto at = std::find(recent.begin(), recent.end(), key);
        expected += std::log2(at == recent.end() ? keys : at - recent.begin() + 1);
        if (at != recent.end()) recent.erase(at);
        recent.insert(recent.begin(), key);
        bound.search(key);
        ASSERT_NEAR(bound.value(), expected, 1e-6) << kind << ", " << keys << " keys, search " << i;
      }
    }
  }
}

TEST(WorkingSetBound, AnAbsentKeyCostsAFullSearch) {
  WorkingSet bound(8);
  for (const std::uint64_t key : {3, 0, 99, 3}) bound.search(key);
  EXPECT_DOUBLE_EQ(bound.value(), 9);
}

}  // namespace
}  // namespace belga::bounds
