#include <gmock/gmock.h>

#include <regex>

#include "cli/run.hpp"

namespace belga::test {
namespace {

using StoreCommand = CommandTest;

TEST_F(StoreCommand, PutGetAndDelKeepArgumentsExactly) {
  for (const std::string word :
       {"", "get", "[a,b]", "{}", "a\\tb", "-", "-5", "%%", "--help", "++"}) {
    const std::string with_word = "word='" + word + "'; belga ";
    output_of(with_word + R"(put db -- "$word" "$word")");
    EXPECT_EQ(output_of(with_word + R"(get db -- "$word")"), word + "\n");
    EXPECT_EQ(run(with_word + R"(del db -- "$word")").status, 0) << word;
    EXPECT_EQ(run(with_word + R"(get db -- "$word")").status, 1) << word;
    EXPECT_EQ(run(with_word + R"(del db -- "$word")").status, 1) << word;
  }
  EXPECT_EQ(files(), "db\n");
}

TEST_F(StoreCommand, AnyBytesGoInAndOut) {
  const std::string value = std::string(300'000, '\0') + "\n";
  write("v", value);
  EXPECT_TRUE(output_of(R"(belga put db -e '\x00' - --file <v; belga get db -e '\x00' --raw)") ==
              value);
  EXPECT_EQ(output_of(R"(belga put db $'é\t' $'\xff\n'; belga scan db --from a)"),
            "é\\t\t\\xff\\n\n");
}

TEST_F(StoreCommand, OnlyPutAndLoadCreate) {
  for (const char* command : {"get db k", "del db k", "scan db", "dump db", "stat db", "check db",
                              "compact db", "backup db copy"}) {
    expect_error(std::string("belga ") + command, "no store at db");
  }
  expect_error("belga put db " + std::string(1025, 'k') + " v", "limit");
  expect_error("belga put db k v --page-size 5000", "4, 8, 16 or 32 KiB");
  EXPECT_EQ(files(), "\n");
  const JsonLine stat =
      json_of("belga put db k vv --index belga --page-size 8K; belga stat db --json").at(0);
  EXPECT_EQ(stat.text("index"), "belga");
  EXPECT_EQ(stat["page_size"], 8192);
  EXPECT_EQ(stat["records"], 1);
  EXPECT_EQ(stat["value_bytes"], 2);
  EXPECT_TRUE(stat.has("preferred_paths"));
}

TEST_F(StoreCommand, ScanOptionsCombine) {
  output_of("printf '%s\\t1\\n' a ba bb bc c | belga load db -");
  const auto keys = [&](const std::string& options) {
    return output_of("belga scan db --keys-only " + options + " | xargs");
  };
  EXPECT_EQ(keys("--from ba --to c"), "ba bb bc\n");
  EXPECT_EQ(keys("--prefix b --reverse --limit 2"), "bc bb\n");
  EXPECT_EQ(keys("--prefix b --from bb --to z"), "bb bc\n");
  EXPECT_EQ(keys("--prefix b --from a --to bb --reverse"), "ba\n");
  for (const char* nothing :
       {"--from c --to a", "--from c --to a --reverse", "--to ''", "--limit 0"}) {
    EXPECT_EQ(keys(nothing), "\n") << nothing;
  }
}

TEST_F(StoreCommand, AnotherKindOfFileIsLeftAlone) {
  const std::string text(20'000, 'x');
  write("notes", text);
  for (const char* command : {"put notes k v", "load notes /dev/null", "check notes"}) {
    expect_error(std::string("belga ") + command, "not a Belga store");
  }
  EXPECT_TRUE(read("notes") == text);
}

TEST_F(StoreCommand, CheckNamesDamage) {
  EXPECT_THAT(output_of("printf 'k\\tneedle\\n' | belga load db -; belga check db"),
              testing::StartsWith("ok: 1 record"));
  std::string bytes = read("db");
  bytes[bytes.find("needle")] ^= 1;
  write("db", bytes);
  const Outcome outcome = run("belga check db");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.out, testing::HasSubstr("page"));
  expect_error("belga get db k", "page");
  expect_error("belga stat db", "belga check");
}

TEST_F(StoreCommand, SalvageDumpsWhatCanBeReadAndNamesTheRest) {
  output_of(R"(seq 1000 3999 | sed 's/.*/&\tvalue&/' >in; belga load db in)");
  EXPECT_EQ(output_of("belga dump db --salvage --no-io-uring"), read("in"));
  std::string bytes = read("db");
  bytes[bytes.find("value2500")] ^= 1;
  write("db", bytes);
  const Outcome outcome = run("belga dump db --salvage");
  EXPECT_EQ(outcome.status, 1);
  std::smatch lost;
  ASSERT_TRUE(std::regex_search(outcome.err, lost, std::regex("from '(.*)' up to '(.*)'")));
  EXPECT_EQ(outcome.out, output_of("belga scan db --to " + lost.str(1) + "; belga scan db --from " +
                                   lost.str(2)));
  EXPECT_GT(std::count(outcome.out.begin(), outcome.out.end(), '\n'), 2700);
  EXPECT_TRUE(read("db") == bytes);
}

TEST_F(StoreCommand, CompactAndBackupKeepTheRecords) {
  output_of("head -c 2M /dev/zero | belga put db big - --file; belga put db k v; belga del db big");
  output_of("belga compact db; belga backup db copy");
  EXPECT_LT(read("db").size(), 100'000U);
  EXPECT_EQ(output_of("belga dump db; belga dump copy"), "k\tv\nk\tv\n");
  expect_error("belga backup db copy", "exists");
}

TEST_F(StoreCommand, AnyTextIsAKeyOrAValue) {
  for (const std::string text :
       {"", "++", "{}", "[[a]]", "[a,b]", "%%", "get", "\"q\"", "\0010\001", "=", "-5"}) {
    const std::string word = " '" + text + "'";
    output_of("belga put db" + (word + word));
    EXPECT_EQ(output_of("belga get db" + word), text + "\n");
    EXPECT_EQ(output_of("belga scan db --limit 1 --keys-only --from='" + text + "'"),
              output_of("belga scan db --limit 1 --keys-only --from" + word));
    EXPECT_EQ(output_of("belga del db" + word + " && belga scan db"), "");
  }
  EXPECT_EQ(output_of("belga put db -- -- --help && belga get -- db --"), "--help\n");
  expect_error("belga get db a '[b]'", "[b]");
}

TEST_F(StoreCommand, AnOptionThatEndsInAnEqualsSignIsEmpty) {
  output_of("belga put db a 1; belga put db b 2");
  EXPECT_EQ(output_of("belga scan db --prefix= --limit 1"), "a\t1\n");
  EXPECT_EQ(output_of("belga scan db --from= --reverse --keys-only"), "b\na\n");
  EXPECT_EQ(output_of("belga scan db --to= --keys-only"), "");
}

}  // namespace
}  // namespace belga::test
