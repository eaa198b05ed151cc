#include <gmock/gmock.h>

#include "cli/run.hpp"

namespace belga::test {
namespace {

using Program = CommandTest;

TEST_F(Program, HelpAndVersionGoToStandardOutput) {
  EXPECT_THAT(output_of("belga --version"), testing::MatchesRegex("belga [0-9.]+\n"));
  for (const std::string command :
       {"replay", "bounds", "gen", "trace info", "trace convert", "put", "get", "del", "scan",
        "load", "dump", "stat", "check", "compact", "backup"}) {
    EXPECT_THAT(output_of("belga " + command + " --help"),
                testing::HasSubstr("Usage: belga " + command));
  }
}

TEST_F(Program, AMistakeIsOneLineAndStatusTwo) {
  expect_error("belga", "the commands are replay");
  expect_error("belga trace", "info, convert");
  expect_error("belga replay - --frob", "--frob");
  expect_error("belga gen zipf --keys 5", "--requests");
  expect_error("belga gen zipfian --keys 5 --requests 5", "zipf-dense");
  expect_error("belga replay $'a\\nb'", "a\\nb");
  expect_error("belga gen uniform --keys 5 --requests 5 >/dev/full", "No space left");
}

TEST_F(Program, GenWritesANativeTrace) {
  EXPECT_EQ(output_of("belga gen sequential --keys 010 --requests 11 | xargs"),
            "1 2 3 4 5 6 7 8 9 10 1\n");
  EXPECT_EQ(output_of("belga gen sequential --keys 1 --requests 1 --puts 1"), "put\t1\n");
}

TEST_F(Program, BoundsGivesTheWorkedExample) {
  const JsonLine bounds = json_of("printf '%s\\n' 1 7 4 5 2 6 6 3 | belga bounds - --json").at(0);
  EXPECT_EQ(bounds["keys"], 7);
  EXPECT_EQ(bounds["requests"], 8);
  EXPECT_EQ(bounds["interleave"], 8);
}

TEST_F(Program, TraceInfoCountsAndSaysWhatWasChosen) {
  write("t", "Time;Op;Key\n1;GET;a\n2;set;b\n3;delete;a\n");
  const Outcome outcome = run("gzip <t | belga trace info - --json");
  const JsonLine info(outcome.out);
  EXPECT_EQ(info["requests"], 3);
  EXPECT_EQ(info["keys"], 2);
  EXPECT_EQ(info["dels"], 1);
  EXPECT_EQ(outcome.err,
            "belga: standard input: 3 requests; gzip, format csv, delimiter ';', header on line 1, "
            "key column 'Key', op column 'Op', text keys\n");
}

TEST_F(Program, ConvertWritesWhatReadsBack) {
  write("t.csv", "op,key,value\nget,a b,\nput,\"c\nd\",1\n");
  const std::string native = "get\ta b\n# belga: escapes\nput\tc\\nd\t1\n";
  EXPECT_EQ(output_of("belga trace convert t.csv"), native);
  EXPECT_EQ(output_of("belga trace convert t.csv | belga trace convert -"), native);
  write("w", "recordcount=1\noperationcount=0\n");
  EXPECT_EQ(output_of("belga trace convert w --with-load"), "put\tuser6284781860667377211\n");
}

}  // namespace
}  // namespace belga::test
