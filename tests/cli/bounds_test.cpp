#include "run.hpp"

namespace belga::test {
namespace {

using BoundsCommand = CommandTest;

TEST_F(BoundsCommand, GivesEachBoundAloneAndOverLogB) {
  const JsonLine line = json_of("printf '%s\\n' 2 4 1 5 3 | belga bounds - -B 16 --json").at(0);
  EXPECT_EQ(line["funnel"], 3);
  for (const std::string bound : {"interleave", "funnel", "working_set"}) {
    EXPECT_DOUBLE_EQ(line[bound + "_over_log_B"], line[bound] / 4);
  }
  EXPECT_FALSE(json_of("seq 9 | belga bounds - --no-funnel --json").at(0).has("funnel"));
}

TEST_F(BoundsCommand, FindsTheOptimumOfTinyInputsOnly) {
  const JsonLine line = json_of("printf '%s\\n' 1 2 1 2 | belga bounds - --optimum --json").at(0);
  EXPECT_EQ(line["optimum_bst"], 6);
  EXPECT_EQ(line["optimum_b_tree"], 4);
  const Outcome large = run("seq 9 | belga bounds - --optimum");
  EXPECT_EQ(large.status, 2);
  EXPECT_NE(large.err.find("limited to 8 keys"), std::string::npos);
}

TEST_F(BoundsCommand, OptimalPagingStandsBesideLruAndChangesNothingElse) {
  const std::string replay =
      "belga gen zipf --keys 3000 --requests 6000 | belga replay - --keys 3000 --frames 16 "
      "--warmup 0.5 --device memory --json";
  const std::vector<JsonLine> lru = json_of(replay);
  const std::vector<JsonLine> both = json_of(replay + " --policy opt");
  ASSERT_EQ(both.size(), 2);
  for (std::size_t at = 0; at < both.size(); ++at) {
    EXPECT_FALSE(lru[at].has("opt_reads"));
    EXPECT_EQ(both[at]["reads"], lru[at]["reads"]);
    EXPECT_LT(both[at]["opt_reads"], both[at]["reads"]);
    EXPECT_GT(both[at]["opt_reads"], both[at]["reads"] / 3);
    EXPECT_EQ(both[at]["opt_writes"] > 0, both[at]["writes"] > 0);
  }
  expect_error("seq 9 | belga replay - --index btree --policy opt", "is for trees");
}

TEST_F(BoundsCommand, ReplayAndSweepsGiveCostOverTheBestOfThem) {
  for (const std::string kind : {"uniform", "repeat"}) {
    output_of("belga gen " + kind + " --keys 5000 --requests 3000 > trace");
    const JsonLine bounds = json_of("belga bounds trace --keys 5000 -B 8 --json").at(0);
    const JsonLine row =
        json_of("belga replay trace --keys 5000 -B 8 --tree classic --bounds --json").at(0);
    const double best =
        std::max({3000.0, bounds["interleave_over_log_B"], bounds["funnel_over_log_B"]});
    EXPECT_EQ(best == 3000, kind == "repeat");
    EXPECT_DOUBLE_EQ(row["lower_bound"], best);
    EXPECT_DOUBLE_EQ(row["cost_over_bound"], row["model_cost"] / best);
  }
  write(
      "sweep",
      R"({"bounds": true, "keys": 99, "requests": 99, "workloads": {"kind": "zipf", "puts": 0.5}})");
  EXPECT_THAT(run("belga experiment sweep --out out").err,
              testing::HasSubstr("puts, dels and scans as searches"));
  EXPECT_THAT(read("out/bound-1.svg"), testing::HasSubstr("best lower bound"));
  EXPECT_THAT(run("echo put 1 | belga replay -").err, testing::HasSubstr("taken as searches"));
}

}  // namespace
}  // namespace belga::test
