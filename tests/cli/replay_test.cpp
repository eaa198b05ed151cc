#include <gmock/gmock.h>

#include "cli/run.hpp"

namespace belga::test {
namespace {

class Replay : public CommandTest {
 protected:
  std::vector<JsonLine> replay(const std::string& options) const {
    return json_of(
        "belga gen zipf --keys 5000 --requests 3000 --puts 0.2 | belga replay - --json " + options);
  }
};

TEST_F(Replay, APipeFeedsEveryStructureAndLeavesNoFile) {
  const auto results = replay("--keys 5000 --tree belga,classic --index btree,belga,adaptive");
  ASSERT_EQ(results.size(), 5U);
  for (const JsonLine& result : results) {
    const bool tree = result.text("kind") == "tree";
    EXPECT_EQ(result["keys"], 5000);
    EXPECT_EQ(result["requests"], 3000);
    EXPECT_NEAR(result["found"], tree ? 3000 : 2400, tree ? 0 : 100);
    EXPECT_DOUBLE_EQ(result["io_per_request"], (result["reads"] + result["writes"]) / 3000);
    EXPECT_EQ(result["page_size"], tree ? 512 : 4096);
    EXPECT_GT(result["file_bytes"], 0);
    EXPECT_EQ(result.has("model_cost"), tree);
    EXPECT_EQ(result.has("log_bytes"), !tree);
    EXPECT_EQ(result.has("path_switches"), result.text("name") == "belga");
  }
  EXPECT_EQ(files(), "\n");
}

TEST_F(Replay, CountsAreTheSameOnEveryDevice) {
  const std::string options = "--tree belga --index btree --memory 128K --device ";
  const auto memory = replay(options + "memory");
  for (const char* device : {"buffered", "direct"}) {
    const auto disk = replay(options + device);
    for (std::size_t at = 0; at < 2; ++at) {
      EXPECT_EQ(disk.at(at)["reads"], memory.at(at)["reads"]) << device;
      EXPECT_EQ(disk.at(at)["writes"], memory.at(at)["writes"]) << device;
    }
  }
}

TEST_F(Replay, PerRequestRowsAddUpAndWarmupDropsTheFirst) {
  const std::string options = "--tree belga --device memory --frames 3 --per-request ";
  const JsonLine half = replay(options + "half.csv --warmup 0.5").at(0);
  replay(options + "all.csv");
  EXPECT_EQ(half["requests"], 1500);
  EXPECT_EQ(output_of("head -n 1 half.csv"), "name,request,key,reads,writes,model_cost\n");
  EXPECT_EQ(output_of("tail -n +2 half.csv"), output_of("tail -n 1500 all.csv"));
  const JsonLine sums =
      json_of(R"(awk -F, 'NR > 1 { r += $4; w += $5; m += $6; if ($4 + $5 > x) x = $4 + $5 }
      END { printf "{\"r\":%d,\"w\":%d,\"m\":%d,\"x\":%d}", r, w, m, x }' half.csv)")
          .at(0);
  EXPECT_EQ(sums["r"], half["reads"]);
  EXPECT_EQ(sums["m"], half["model_cost"]);
  EXPECT_EQ(sums["x"], half["io_max"]);
  // The last write-back is in no row.
  EXPECT_THAT(half["writes"] - sums["w"], testing::AnyOf(1, 2, 3));
}

TEST_F(Replay, KeysInResultsAreEscaped) {
  write("t", "get\t=cmd|x\nget\ta,\x1B\n");
  output_of("belga replay t --tree classic --per-request r.csv");
  EXPECT_THAT(read("r.csv"), testing::HasSubstr("classic,1,\\x3dcmd|x,"));
  EXPECT_THAT(read("r.csv"), testing::HasSubstr("classic,2,\"a,\\x1b\","));
}

TEST_F(Replay, ThePageSizeAndBSetEachOther) {
  const JsonLine picked = replay("--device memory --page-size 4K --memory 40KiB").at(0);
  const int B = static_cast<int>(picked["B"]);
  EXPECT_EQ(picked["frames"], 10);
  EXPECT_EQ(replay("--device memory -B " + std::to_string(B)).at(1)["page_size"], 4096);
  expect_error("belga replay - --page-size 4K -B " + std::to_string(B + 1), "too small");
}

TEST_F(Replay, BMaxGivesEachTreeTheLargestNodeThatThePageHolds) {
  const std::string page = " --device memory --page-size 512 --memory 8K -B ";
  const auto results = replay("--tree classic,belga-wide,belga,splay" + page + "max");
  std::vector<int> Bs;
  for (const JsonLine& result : results) {
    Bs.push_back(result["B"]);
    EXPECT_EQ(result["page_size"], 512);
    EXPECT_EQ(result["frames"], 16);
  }
  EXPECT_THAT(Bs, testing::ElementsAre(64, 42, 36, 2));
  EXPECT_EQ(results[0]["reads"], replay("--tree classic" + page + "64").at(0)["reads"]);
  expect_error("belga replay - -B max", "needs a page size");
  expect_error("belga replay - -B most", "or max");
}

TEST_F(Replay, TheWideTreeTakesAndReportsItsTuning) {
  const std::string trees = "--keys 5000 --device memory -B 16 --tree belga,belga-wide ";
  const auto usual = replay(trees);
  EXPECT_FALSE(usual.at(0).has("fanout"));
  EXPECT_EQ(usual.at(1)["static_levels"], 2);
  EXPECT_EQ(usual.at(1)["switch_probability"], 0.125);
  EXPECT_EQ(usual.at(1)["fanout"], 8);
  EXPECT_NE(replay(trees + "--seed 2").at(1)["model_cost"], usual.at(1)["model_cost"]);
  const auto exact = replay(trees + "--static-levels 0 --switch-probability 1 --fanout 2");
  EXPECT_EQ(exact.at(1)["model_cost"], usual.at(0)["model_cost"]);
  expect_error("belga replay - --tree belga-wide --switch-probability 8", "from 0 to 1");
}

TEST_F(Replay, TheNetCountLeavesOutWhatTheWarmUpDirtied) {
  // The counted half repeats one search, which changes nothing.
  const std::string replay = " | belga replay - --keys 99 --tree belga --device memory --json";
  const JsonLine warm_up = json_of("seq 99" + replay).at(0);
  const JsonLine both = json_of("(seq 99; seq 99 | sed c99)" + replay + " --warmup 0.5").at(0);
  EXPECT_GT(warm_up["writes"], 30);
  EXPECT_EQ(warm_up["net_io_per_request"], warm_up["io_per_request"]);
  EXPECT_EQ(both["writes"], warm_up["writes"]);
  EXPECT_EQ(both["warmup_writes"], warm_up["writes"]);
  EXPECT_EQ(both["net_io_per_request"], 0);
}

TEST_F(Replay, AbsentKeysAreMisses) {
  write("t", "0\n3\n11\n18446744073709551615\n");
  for (const JsonLine& result :
       json_of("belga replay t --keys 10 --tree belga --index btree --json")) {
    EXPECT_EQ(result["found"], 1);
  }
  EXPECT_EQ(json_of("belga replay /dev/null --json").at(0)["io_per_request"], 0);
}

TEST_F(Replay, AnIndexRunsTheRealOperations) {
  write("t", "get 1\nget 2\nput 3 three\nget 3\ndel 2\nget 2\nscan 1 5\n");
  const JsonLine result =
      json_of("belga replay t --index btree --db kept --value-size 2 --sync --json").at(0);
  EXPECT_EQ(result["keys"], 2);
  EXPECT_EQ(result["found"], 3);
  EXPECT_GT(result["log_bytes"], 0);
  EXPECT_THAT(output_of("belga dump kept"), testing::MatchesRegex(R"((\\x00){7}\\x01)"
                                                                  "\t..\n"
                                                                  R"((\\x00){7}\\x03)"
                                                                  "\tthree\n"));
  expect_error("belga replay t --index btree --db kept", "exists");
}

TEST_F(Replay, SizesInATraceCountOnlyWhenAskedFor) {
  write("t.csv", "key,op,size\na,get,300\nb,set,5000\n");
  const std::string stat = " >/dev/null; belga stat db --json; rm db";
  const std::string replay = "belga replay t.csv --index btree --db db";
  EXPECT_EQ(json_of(replay + stat).at(0)["value_bytes"], 2 * 56);
  EXPECT_EQ(json_of(replay + " --trace-sizes" + stat).at(0)["value_bytes"], 5300);
}

TEST_F(Replay, ImpossibleOptionsSayWhatWouldWork) {
  expect_error("belga replay - -B 1", "use 4 to");
  expect_error("belga replay - --frames 2", "at least 3");
  expect_error("belga replay - --frames -1", "not a whole number");
  expect_error("belga replay - --frames 9 --memory 1M", "not both");
  expect_error("belga replay - --memory lots", "such as 4096, 256K");
  expect_error("belga replay - --index btree --frames 3", "at least 64 KiB");
  expect_error("belga replay - --tree oak", "classic");
  expect_error("belga replay - --index oak", "adaptive");
  expect_error("belga replay - --warmup 1.5", "--warmup");
  expect_error("belga replay - --db x", "--index");
  expect_error("belga replay - --scratch nowhere", "not a directory");
  expect_error("belga replay missing", "missing: No such file");
  expect_error("printf '1\\nscan 2\\n' >t; belga replay t", "t:2: the scan's count is missing");
  expect_error("belga replay t --per-request ./t", "overwrite");
}

TEST_F(Replay, BothTreesFindEveryKeyOfAPublicTrace) {
  const std::string path = public_trace("web07.trace.xz");
  if (path.empty()) GTEST_SKIP() << "web07 is absent";
  const auto results = json_of("belga replay --format u32be --device memory --json " + path);
  ASSERT_EQ(results.size(), 2U);
  for (const JsonLine& result : results) EXPECT_EQ(result["found"], 76'118);
}

class ReplayOfEachIndex : public CommandTest, public testing::WithParamInterface<const char*> {};

TEST_P(ReplayOfEachIndex, GitPathsLeavesTheListedKeys) {
  const std::string path = public_trace("git-paths.tsv.zst");
  if (path.empty()) GTEST_SKIP() << "git-paths is absent";
  output_of("belga replay " + path + " --memory 256KiB --device buffered --db db --index " +
            GetParam());
  const std::string keys = output_of("belga scan db --keys-only");
  EXPECT_EQ(std::count(keys.begin(), keys.end(), '\n'), 11'875);
  EXPECT_TRUE(keys == output_of("zstd -dc " + public_trace("git-paths.final-keys.txt.zst") +
                                " | LC_ALL=C sort"));
  EXPECT_EQ(run("belga check db").status, 0);
}

TEST_P(ReplayOfEachIndex, TheCoreYcsbWorkloadsFindEveryRecord) {
  for (const std::string letter : {"a", "b", "c", "d", "e", "f"}) {
    const std::string path = public_trace("ycsb/workload" + letter);
    if (path.empty()) GTEST_SKIP() << "YCSB's workloads are absent";
    const std::string trace = path + " -p recordcount=2000 --json";
    const JsonLine result =
        json_of("belga replay --device memory --memory 128K " + trace + " --index " + GetParam())
            .at(0);
    EXPECT_EQ(result["keys"], 2000) << letter;
    EXPECT_EQ(result["found"], json_of("belga trace info " + trace).at(0)["gets"]) << letter;
  }
}

INSTANTIATE_TEST_SUITE_P(, ReplayOfEachIndex, testing::Values("btree", "belga", "adaptive"),
                         [](const auto& index) { return std::string(index.param); });

}  // namespace
}  // namespace belga::test
