#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "run.hpp"

namespace belga::test {
namespace {

using AdviseCommand = CommandTest;

TEST_F(AdviseCommand, EachPointIsThatOfTheMatchingReplay) {
  output_of("belga gen zipf --keys 9000 --requests 3000 --puts 0.2 > trace");
  const auto advice = nlohmann::json::parse(output_of("belga advise trace --keys 9000 --json"));
  EXPECT_EQ(advice["trace"]["data_bytes"], 9000 * (8 + 56));
  ASSERT_GT(advice["points"].size(), 3U * 5);  // Up to 10%, all are the smallest pool.
  const nlohmann::json& last = advice["points"].back();
  EXPECT_GE(last["frames"].get<int>() * 4096, last["live_bytes"]) << "the curve ends too soon";
  for (const nlohmann::json& point : advice["points"]) {
    const std::string replay = "belga replay trace --keys 9000 --device buffered --json --index " +
                               point["name"].get<std::string>() + " --memory ";
    for (const std::string& memory :
         {point["memory_bytes"].dump(),
          nlohmann::json(100 * point["memory_share"].get<double>()).dump() + "%"}) {
      const JsonLine row = json_of(replay + memory).at(0);
      for (const char* name : {"frames", "reads", "writes", "io_p99"})
        EXPECT_EQ(row[name], point[name]) << memory;
    }
  }
}

TEST_F(AdviseCommand, ItEndsInPlainWordsAndWritesOnePage) {
  const std::string said = output_of(
      "belga gen sequential --keys 5000 --requests 5000 > '<a>.txt'; belga advise '<a>.txt' --html "
      "page | xargs");
  EXPECT_THAT(said, testing::HasSubstr("5,000 requests (all gets)"));
  EXPECT_THAT(said, testing::HasSubstr("the plain B+tree is as good as any"));
  EXPECT_EQ(output_of("grep -c '<polyline' page"), "2\n");
  EXPECT_THAT(read("page"), testing::Not(testing::ContainsRegex("<a>|src=|href=|<script|nan|inf")));
  EXPECT_THAT(read("page"), forbids_loading());
}

TEST_F(AdviseCommand, ItUsesATracesSizesAndSaysWhatItAssumes) {
  output_of(
      "(echo key,size; seq 900 | sed 's/$/,1000/') > sized.csv; seq 900 | sed 's/^/del /' > dels");
  const auto advice = [&](const std::string& rest) {
    return nlohmann::json::parse(
        output_of("belga advise --json --index btree --memory 1M " + rest));
  };
  EXPECT_EQ(advice("sized.csv")["trace"]["data_bytes"], 900 * 1008);
  EXPECT_EQ(advice("sized.csv --value-size 56")["trace"]["data_bytes"], 900 * 64);
  EXPECT_EQ(advice("dels")["trace"]["data_bytes"], 900 * 64);
  EXPECT_THAT(advice("dels")["advice"]["assumptions"].get<std::string>(),
              testing::ContainsRegex("only the keys that the trace names.*56 bytes"));
  EXPECT_THAT(run("belga advise dels").err, testing::ContainsRegex("small part.*--from"));
  EXPECT_THAT(run("belga replay sized.csv --index btree").err,
              testing::HasSubstr("they are ignored"));
  EXPECT_GT(json_of("belga replay sized.csv --index btree --trace-sizes --keys 2000 --json")
                .at(0)["file_bytes"],
            2e6);
  EXPECT_THAT(run("belga trace convert sized.csv").err, testing::HasSubstr("sizes are left out"));
  EXPECT_EQ(
      output_of("belga trace convert sized.csv --trace-sizes | belga trace convert - | tail -1"),
      "get:1000\t900\n");
}

TEST_F(AdviseCommand, ATargetGetsTheLeastMemoryThatReachesIt) {
  output_of("belga gen uniform --keys 9000 --requests 4000 > trace");
  const std::string common = " trace --keys 9000 --index btree --json ";
  const auto advice =
      nlohmann::json::parse(output_of("belga advise" + common + "--target 0.4"))["advice"];
  const auto cost_at = [&](double share) {
    const auto bytes = static_cast<int>(share * advice["memory_bytes"].get<int>());
    return json_of("belga replay" + common + "--device memory --memory " + std::to_string(bytes))
        .at(0)["io_per_request"];
  };
  EXPECT_LE(cost_at(1), 0.4);
  EXPECT_GT(cost_at(0.94), 0.4);
  EXPECT_THAT(output_of("belga advise trace --target 0 --memory 128K,50% | xargs"),
              testing::HasSubstr("No size reaches the target"));
}

TEST_F(AdviseCommand, WhatCannotWorkIsRefusedBeforeTheRun) {
  write("trace", "1\n2\n");
  expect_error("belga advise trace --html trace", "would overwrite the trace");
  expect_error("belga advise trace --html no/page", "no is not a directory");
  expect_error("belga advise trace --page-size 5000", "5000");
  expect_error("belga replay trace --memory 0%", "more than 0%");
  const Outcome empty = run("belga advise /dev/null");
  EXPECT_EQ(empty.status, 2);
  EXPECT_THAT(empty.err, testing::HasSubstr("nothing to advise on"));
}

TEST_F(AdviseCommand, ItWarnsLikeReplayWhenNothingIsFound) {
  write("trace", "500\n600\n");
  for (const std::string command : {"advise", "replay", "replay --index btree,adaptive"}) {
    const std::string count =
        "belga " + command + " trace 2>&1 | grep -c 'warning: no request found.*--keys'";
    EXPECT_EQ(run(count).out, "0\n") << command;
    EXPECT_EQ(run(std::string(count).insert(count.find(" trace"), " --keys 100")).out, "1\n")
        << command;
  }
}

}  // namespace
}  // namespace belga::test
