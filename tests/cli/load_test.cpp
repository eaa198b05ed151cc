#include <random>

#include "cli/run.hpp"
#include "support/child.hpp"
#include "support/sandbox.hpp"
#include "support/seed.hpp"

namespace belga::test {
namespace {

using Load = CommandTest;

// Keys share long prefixes, and a key's values differ in size, so they meet from different sorters.
TEST_F(Load, SortsMoreThanMemoryAndTheLastDuplicateWins) {
  std::mt19937_64 random(seed());
  std::map<std::string, std::string> expected{{"old", "stays"}};
  std::string input;
  for (int line = 0; line < 40'000; ++line) {
    const std::uint64_t id = line < 100 ? 100 + line : random() % 20'000;
    const std::size_t prefix = line < 100 || id % 8 != 0 ? 0 : id % 1019;
    const std::string key = std::string(prefix, 'k') + std::to_string(id);
    const std::size_t padding =
        random() % std::array{9, 9, 9, 60, 60, 300, 300, 1500}[random() % 8];
    expected[key] = std::to_string(line) + std::string(padding, 'v');
    input += key + "\t" + expected[key] + "\n";
  }
  write("in", input);
  std::string dump;
  for (const auto& [key, value] : expected) ((dump += key) += "\t") += value + "\n";
  const Outcome outcome =
      run("belga put db old stays; belga load db in --memory 2M; belga dump db");
  EXPECT_TRUE(outcome.out == dump) << outcome.err;
  EXPECT_TRUE(output_of("belga dump db | belga load copy -; belga dump copy") == dump);
  EXPECT_EQ(files(), "copy db in\n");
}

TEST_F(Load, ABadLineChangesNothingAndCreatesNothing) {
  output_of("(seq 30000 -1 1 | sed 's/$/\\tv/'; echo oops) >in");
  expect_error("belga load db in --memory 1M", "in:30001: expected KEY<TAB>VALUE");
  EXPECT_EQ(files(), "in\n");
  output_of("belga put db k v");
  const std::string before = read("db");
  expect_error("belga load db in", "in:30001");
  EXPECT_TRUE(read("db") == before);
}

TEST_F(Load, AFullDiskIsAnErrorAndLeavesNoStore) {
  output_of(
      "seq 60000 | sed 's/$/\\tvalue/' >unsorted; head -n 20000 unsorted | LC_ALL=C sort >sorted");
  expect_error("ulimit -f 200; belga load db unsorted --memory 1M", "too large");
  expect_error("ulimit -f 200; belga load db sorted", "too large");
  EXPECT_EQ(files(), "sorted unsorted\n");
}

// The sorter moves blocks of 64 KiB, and with this much input it merges in several rounds.
TEST_F(Load, AFailingScratchFileIsAnErrorAndLeavesNoStore) {
  output_of("seq 250000 | rev | sed 's/$/\\tvalue/' >in");
  for (const int call : {SYS_pread64, SYS_pwrite64}) {
    for (const std::uint32_t offset : {0, 5 << 20, 18 << 20}) {
      in_child([&] {
        fail_call(call, EIO, {{2, Argument::equals, 64 << 10}, {3, Argument::at_least, offset}});
        expect_error("belga load db in --memory 1M", "Input/output error (see --scratch)");
      });
      EXPECT_EQ(files(), "in\n");
    }
  }
}

TEST_F(Load, BatchesCommitInFileOrder) {
  write("in", "c\t1\nb\t2\nc\t3\nd\t4\na\t5\noops\n");
  expect_error("belga load db in --batch 2", "committed before that: 4 records");
  EXPECT_EQ(output_of("belga dump db"), "b\t2\nc\t3\nd\t4\n");
  expect_error("belga load other in --batch 9", "in:6");
  EXPECT_EQ(files(), "db in\n");
}

TEST_F(Load, ABatchFromASlowPipeIsDurableAtOnce) {
  EXPECT_EQ(output_of(R"(
      mkfifo pipe
      belga load db pipe --batch 2 &
      exec 3>pipe
      printf 'a\t1\nb\tneedle\nc\t3\n' >&3
      for attempt in $(seq 1200); do grep -qs needle db-wal && break; sleep 0.05; done
      belga put db a 0 2>&1 | grep -o locked || true
      kill -9 $!
      wait $! || true
      belga dump db)"),
            "locked\na\t1\nb\tneedle\n");
}

TEST_F(Load, AnEmptyFileMakesAnEmptyStore) {
  EXPECT_EQ(
      output_of("belga load a /dev/null; belga load b - --batch 5; belga dump a; belga dump b"),
      "");
}

TEST_F(Load, RecordsSurviveARoundTripThroughLmdb) {
  if (run("command -v mdb_load").status != 0) GTEST_SKIP() << "lmdb-utils is not installed";
  // Over LMDB's default map of 1 MiB.
  write("in", "\\x00\\xff\t\nback\\\\slash\t\\n\n" + std::string(511, 'k') + "\t" +
                  std::string(1'500'000, 'v') + "\n");
  output_of("belga load db in; belga dump db --format mdb | mdb_load -n lmdb");
  EXPECT_TRUE(output_of("mdb_dump -n lmdb | belga load back -; belga dump back") == read("in"));
  EXPECT_EQ(output_of("printf 'a\\\\09\\nb c\\n' | mdb_load -T -n text; "
                      "mdb_dump -n -p text | belga load printed -; belga dump printed"),
            "a\\t\tb c\n");
  output_of("belga put db '' v");
  expect_error("belga dump db --format mdb", "LMDB takes keys of 1 to 511 bytes");
}

TEST_F(Load, LmdbsDescriptorsOfItsDatabasesAreNoData) {
  if (run("command -v mdb_load").status != 0) GTEST_SKIP() << "lmdb-utils is not installed";
  output_of("seq 2000 | mdb_load -T -n -s fruit lmdb; mdb_load -T -n -s stock lmdb </dev/null");
  for (const std::string dump : {"mdb_dump -n lmdb", "mdb_dump -n -p lmdb"}) {
    expect_error(dump + " | belga load db -", "('fruit', 'stock'), and none of their data");
  }
  EXPECT_EQ(files(), "lmdb lmdb-lock\n");
  const Outcome mixed = run("seq 2 | mdb_load -T -n lmdb; mdb_dump -n lmdb | belga load db -");
  EXPECT_NE(mixed.err.find("('fruit', 'stock') were stored as records"), std::string::npos);
  EXPECT_EQ(output_of("belga get db 1"), "2\n");
}

TEST_F(Load, ADoubtIsToldUntilAnOptionSettlesIt) {
  write("in", "b \tC:\\new\na\t1\n");
  const auto warnings = [&](const std::string& options) {
    return output_of("rm -f db; (belga load db in " + options +
                     " 2>&1 || true) | grep -c warning || true; belga get db --raw 'b ' || true");
  };
  EXPECT_EQ(warnings(""), "2\nC:\new");
  EXPECT_EQ(warnings("--no-escapes --no-trim"), "0\nC:\\new");
  EXPECT_EQ(warnings("--escapes --trim"), "0\n");
  output_of("echo oops >>in");
  EXPECT_EQ(warnings("--batch 1"), "2\nC:\new");
}

}  // namespace
}  // namespace belga::test
