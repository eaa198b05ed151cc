#include "trees/coin.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "support/seed.hpp"

namespace belga::trees {
namespace {

TEST(Coin, FallsHeadsWithItsProbability) {
  constexpr int tosses = 100'000;
  for (const double probability : {0.0, 1.0 / 64, 1.0 / 8, 0.7, 1.0}) {
    const Coin coin(test::seed(), probability);
    int heads = 0;
    for (int toss = 0; toss < tosses; ++toss) heads += coin.heads(toss);
    EXPECT_NEAR(heads, tosses * probability,
                5 * std::sqrt(tosses * probability * (1 - probability)));
  }
}

TEST(Coin, IsUnrelatedToAUniformWorkloadOfTheSameSeed) {
  const Coin coin(test::seed());
  model::Random workload(test::seed());
  int heads_on_the_upper_half = 0;
  for (int toss = 0; toss < 16'000; ++toss) {
    const bool upper = workload.below(2) == 1;
    heads_on_the_upper_half += upper && coin.heads(toss);
  }
  EXPECT_NEAR(heads_on_the_upper_half, 1000, 160);
}

}  // namespace
}  // namespace belga::trees
