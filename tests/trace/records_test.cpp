#include <map>

#include "support/seed.hpp"
#include "trace/expect.hpp"
#include "trace/random.hpp"

namespace belga::test {
namespace {

// Pieces that look like headers, comments, other formats and encodings.
TEST(Records, EveryDumpLoadsAsItWas) {
  const std::vector<std::string> pieces{
      "key", "value", "#",  ",", ";",         " ",    "\t",           "\r",   "\n", "\\",
      "{\"", "[",     "id", "é", "VERSION=3", "sep=", "\xEF\xBB\xBF", "\xFF", "1",  {'\0'}};
  trace::Random random(seed());
  const auto bytes = [&] {
    std::string text;
    for (auto left = random.below(3); left > 0; --left) text += pieces[random.below(pieces.size())];
    return text;
  };
  for (int round = 0; round < 3000; ++round) {
    std::map<std::string, std::string> records;
    for (auto left = random.below(4); left > 0; --left) records[bytes()] = bytes();
    std::string tsv;
    std::string mdb = trace::mdb_header(0, 0);
    Described expected;
    for (const auto& [key, value] : records) {
      trace::append_tsv(tsv, {key, value});
      trace::append_mdb(mdb, {key, value});
      expected.push_back((key + "|") += value);
    }
    ASSERT_EQ(records_in(tsv), expected) << tsv;
    ASSERT_EQ(records_in(mdb += trace::mdb_footer), expected) << mdb;
  }
}

TEST(Records, TabsHaveAHeaderOnlyWhereNoDumpCouldLookSo) {
  EXPECT_EQ(records_in("key\tvalue\nlock\t1\n"), (Described{"key|value", "lock|1"}));
  EXPECT_EQ(records_in("key\tvalue\nlock\t1\n", {.header = true}), (Described{"lock|1"}));
  EXPECT_EQ(records_in("key\tvalue\nlock\t1\ndoor\t2\n"), (Described{"lock|1", "door|2"}));
  EXPECT_EQ(records_in("Export\nkey\tvalue\nlock\t1\n"), (Described{"lock|1"}));
  EXPECT_EQ(records_in("n\tvalue\tkey\n1\t2\t3\n"), (Described{"3|2"}));
  EXPECT_EQ(records_in("Export\t\n\t\nkey\tvalue\nlock\t1\n"), (Described{"lock|1"}));
  EXPECT_EQ(records_in("Value\tKey\n1\tlock\n"), (Described{"lock|1"}));
  EXPECT_EQ(records_in("\"key\"\t\"value\"\n\"a\"\t\"1\"\n"), (Described{"a|1"}));
  EXPECT_EQ(records_in("z\t\nid\tx\n"), (Described{"z|", "id|x"}));
  expect_bad_records("Key\tValue\nlock\t1\n", "could be a header or a record");
  expect_bad_records("\"a\"\t\"1\"\n", "--format csv if they are only quoting");
}

TEST(Records, AKeyThatBeginsLikeAPackedFileIsStillAKey) {
  EXPECT_EQ(records_in("BZh91AY&SY\t1\nkey\t2\n"), (Described{"BZh91AY&SY|1", "key|2"}));
  EXPECT_THAT([] { records_in(std::string("BZh91AY&SYc>\xD6\xE2\0\0", 16)); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("bzip2")));
}

TEST(Records, ABadTsvLineIsNamed) {
  expect_bad_records("a\t1\nb\n", "sample:2: expected KEY<TAB>VALUE");
  expect_bad_records("a\t1\nb\t2\t3\n", "sample:2: there are more than two fields");
  expect_bad_records("a\tC:\\dir\n", "sample:1: in 'C:\\dir' a backslash");
  expect_bad_records("a\t1\n" + std::string(1025, 'k') + "\t1\n", "sample:2: a key of 1,025 bytes",
                     {}, ErrorCode::limit_exceeded);
}

TEST(Records, CsvKeepsKeysAndValuesExactly) {
  EXPECT_EQ(records_in("Value,Key\n 1.50 ,007\n\"a\r\nb\",#x\n,C:\\new\nv,\"\"\n"),
            (Described{"007| 1.50 ", "#x|a\r\nb", "C:\\new|", "|v"}));
  EXPECT_EQ(records_in("a,1\nb,2\n"), (Described{"a|1", "b|2"}));
  EXPECT_EQ(records_in("key;price\na;1,5\n"), (Described{"a|1,5"}));
  EXPECT_EQ(records_in("key,x,y\na,1,2\n", {.value_column = "none"}), (Described{"a|"}));
}

TEST(Records, AmbiguousCsvSaysWhatToPass) {
  expect_bad_records("apple,red\nlime,green\n", "--header or --no-header");
  expect_bad_records("name,count\napple,1\n", "--key-column with one of 'name', 'count'");
  expect_bad_records("key,x,y\na,1,2\n", "--value-column");
  expect_bad_records("key,value\na,1\nb\nc,3\n", "sample:3: the row has 1 field");
  expect_bad_records("key,value\na,1\nkey,value\n", "repeats the header");
}

TEST(Records, JsonValuesThatAreNoStringsStayAsWritten) {
  EXPECT_EQ(records_in("{\"key\":1.10,\"value\":{\"a\": [1e2]} , \"z\":1}\n"
                       "{\"value\":null,\"key\":\"\"}\n"),
            (Described{"1.10|{\"a\": [1e2]}", "|null"}));
  expect_bad_records("{\"key\":1,\"value\":2}\n{\"key\":2}\n", "sample:2: the field 'value'");
}

TEST(Records, AnMdbDumpThatWouldLoseDataIsRefused) {
  const std::string head = "VERSION=3\nformat=print\nHEADER=END\n";
  EXPECT_EQ(records_in(head + " a\\\\\\00\n \nDATA=END\n"), (Described{{"a\\\0|", 4}}));
  expect_bad_records(head + " a\n b\n", "truncated", {}, ErrorCode::corruption);
  expect_bad_records(head + " a\nDATA=END\n", "sample:5: expected a key or value");
  expect_bad_records(head + " C:\\dir\n b\nDATA=END\n", "without -p");
  expect_bad_records(head + "DATA=END\n more\n", "expected NAME=VALUE");
  expect_bad_records("VERSION=3\ndupsort=1\nHEADER=END\n", "several values");
}

}  // namespace
}  // namespace belga::test
