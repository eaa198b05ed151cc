#include <gmock/gmock.h>

#include "cli/run.hpp"

namespace belga::test {
namespace {

using TablesCommand = CommandTest;

constexpr const char* two_databases =
    "VERSION=3\nformat=print\ndatabase=b\nHEADER=END\n k\n in b\nDATA=END\n"
    "VERSION=3\nformat=print\ndatabase=empty\nHEADER=END\nDATA=END\n"
    "VERSION=3\nformat=bytevalue\ndatabase=a\nHEADER=END\n 6b\n 31\nDATA=END\n";

TEST_F(TablesCommand, EachCommandTakesATable) {
  output_of(R"(belga put db k main; belga put db k named --table t; belga put db j 1 --table t
               printf 'x\ty\n' | belga load db - --table s)");
  EXPECT_EQ(output_of("belga tables db"), "s\nt\n");
  EXPECT_EQ(output_of("belga get db k; belga get db k --table t"), "main\nnamed\n");
  EXPECT_EQ(output_of("belga del db j --table t; belga scan db --table t"), "k\tnamed\n");
  EXPECT_EQ(output_of("belga dump db --table s; belga dump db --table s --salvage"),
            "x\ty\nx\ty\n");
  EXPECT_THAT(run("belga dump db").err, testing::HasSubstr("left out"));
  const JsonLine stat = json_of("belga stat db --table t --json")[0];
  EXPECT_EQ(stat["records"], 1);
  EXPECT_EQ(stat["value_bytes"], 5);
  EXPECT_EQ(stat["tables"], 2);
  expect_error("belga get db k --table u", "no table named 'u'");
  expect_error("belga put new k v --table ''", "empty");
  EXPECT_EQ(files(), "db\n");
}

TEST_F(TablesCommand, ADumpOfSeveralDatabasesMakesATableOfEach) {
  write("in", two_databases);
  for (const char* load : {"belga load db in", "belga load db in --batch 1", "belga load db - <in",
                           "cat in | belga load db - --batch 1 --tables"}) {
    EXPECT_EQ(
        output_of(
            std::string("rm -f db; ") + load +
            "; belga tables db; belga get db k --table a; belga get db k --table b; belga scan db"),
        "a\nb\nempty\n1\nin b\n")
        << load;
  }
  expect_error("belga load new in --table t", "several databases");
  expect_error("head -n 15 in | belga load new -", "truncated");
  EXPECT_EQ(files(), "db in\n");
}

TEST_F(TablesCommand, ADumpOfOneGoesToTheDefaultTableUnlessAskedOtherwise) {
  write("in", two_databases);
  EXPECT_EQ(output_of("head -n 7 in >one; belga load db one; belga scan db; belga tables db"),
            "k\tin b\n");
  EXPECT_EQ(output_of("belga load db one --tables; belga load db one --table t; belga tables db"),
            "b\nt\n");
}

TEST_F(TablesCommand, AllTablesSurviveARoundTripThroughLmdb) {
  if (run("command -v mdb_load").status != 0) GTEST_SKIP() << "lmdb-utils is not installed";
  write("in", two_databases);
  const std::string all = output_of("belga load db in; belga dump db --tables");
  EXPECT_EQ(output_of("mkdir env; belga dump db --tables | mdb_load env; "
                      "mdb_dump -a env | belga load back -; belga dump back --tables"),
            all);
  EXPECT_EQ(
      output_of(
          "belga put db main key; belga dump db --tables | belga load copy -; belga get copy main"),
      "key\n");
  expect_error("belga put db a clash; belga dump db --tables", "is both");
}

TEST_F(TablesCommand, CompressionIsChosenAtCreationAndChangedByCompact) {
  output_of(
      R"(seq 1000 3999 | sed 's/.*/&\tthe record with the number & is much like all the others/' >in
               belga load db in --compress; belga load db in --table plain
               belga put db k v --table new --compress)");
  const auto ratio = [&](const std::string& table) {
    return json_of("belga stat db --json " + table)[0]["compression_ratio"];
  };
  EXPECT_LT(ratio(""), 0.8);
  EXPECT_EQ(ratio("--table plain"), 1);
  EXPECT_EQ(json_of("belga stat db --json --table new")[0].text("compression"), "zstd");
  EXPECT_THAT(run("belga put db k v --table plain --compress; belga del db k --table plain").err,
              testing::HasSubstr("stays uncompressed"));
  output_of("belga compact db --compress");
  EXPECT_LT(ratio("--table plain"), 0.5);
  EXPECT_EQ(output_of("belga dump db --table plain --salvage"), read("in"));
  output_of("belga compact db --no-compress");
  EXPECT_EQ(ratio(""), 1);
  EXPECT_EQ(output_of("belga dump db"), read("in"));
}

TEST_F(TablesCommand, ReadersWorkBesideAWriterAndASecondWriterCanWait) {
  const std::string script = R"(
    mkfifo pipe
    belga load db pipe --batch 1 --format tsv 2>/dev/null &
    exec 3>pipe
    printf 'k\tv\n' >&3
    until belga get db k 2>/dev/null; do sleep 0.01; done
    belga check db; belga backup db copy; belga dump copy
    belga put db j 1 2>&1 || true
    belga put db j 2 --wait 60 3>&- &
    exec 3>&-
    wait
    belga get db j)";
  EXPECT_THAT(output_of(script),
              testing::MatchesRegex("v\nok: 1 record.*\nk\tv\n.*is locked.*\n2\n"));
}

}  // namespace
}  // namespace belga::test
