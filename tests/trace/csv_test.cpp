#include "trace/expect.hpp"

namespace belga::test {
namespace {

TEST(CsvTrace, QuotingKeepsEveryByte) {
  EXPECT_EQ(requests_in("t,key\n1,\"a,\"\"b\"\"\"\n2,\"x\r\n\ny\"\n3, c \n4,5\" disk\n"),
            (Described{"get|a,\"b\"", "get|x\r\n\ny", "get| c ", "get|5\" disk"}));
  expect_bad_trace("t,key\n1,a\n2,\"b\n3,c\n", "sample:3: a quote opens here");
  expect_bad_trace("t,key\n1,a\n2,\"b\"c\n", "sample:3: 'c' follows a closing quote");
}

TEST(CsvTrace, FindsTheKeyOrListsTheChoices) {
  EXPECT_EQ(requests_in("id,KEY,lbn\n1,2,3\n"), (Described{"get|2"}));
  EXPECT_EQ(requests_in("time,op,lbn,colour\n1,2a,3,4\n1,0x28,5,4\n"),
            (Described{"put|3", "get|5"}));
  EXPECT_EQ(requests_in("time,thing,size\n1,2,3\n"), (Described{"get|2"}));
  EXPECT_EQ(requests_in("get,a\nset,b\n"), (Described{"get|a", "put|b"}));
  expect_bad_trace("time,user_id,item_id\n1,2,3\n", "--key-column with one of 'time', 'user_id'");
  expect_bad_trace("disk,block,offset\n1,2,3\n", "--key-column");
  expect_bad_trace("key,Key\n1,2\n", "--key-column");
  expect_bad_trace("1,2\n3,4\n", "--key-column with one of 1 ('1'), 2 ('2')");
  expect_bad_trace("1 2 3\n4 5 6\n", "--key-column");
}

TEST(CsvTrace, ColumnsGoByNameOrPosition) {
  EXPECT_EQ(requests_in("a:b:c\n7:W:9\n", {.delimiter = ':',
                                           .key_column = " A",
                                           .op_column = "2",
                                           .size_column = "c",
                                           .sizes = true}),
            (Described{"put|7|size 9"}));
  EXPECT_EQ(requests_in("a,b\n1,2\n", {.key_column = "2"}), (Described{"get|2"}));
  EXPECT_EQ(requests_in("key,op\na,frob\n", {.op_column = "none"}), (Described{"get|a"}));
  expect_bad_trace("a,b\n1,2\n", "no column 'c'; the columns are 'a', 'b'", {.key_column = "c"});
}

TEST(CsvTrace, RowsRepeatAndSizesCountOnlyWhenAsked) {
  const std::string sample = "key,op_count,size\na,2,1.2E+3\nb,0,5\nc,,\n";
  EXPECT_EQ(requests_in(sample, {.sizes = true}),
            (Described{"get|a|size 1200", "get|a|size 1200", "get|c"}));
  EXPECT_EQ(requests_in("key,size\na,n/a\n"), (Described{"get|a"}));
  expect_bad_trace("key,size\na,n/a\n", "sample:2: the size 'n/a'", {.sizes = true});
}

TEST(CsvTrace, AHeaderNeverBecomesAKey) {
  EXPECT_EQ(requests_in("Key\napple\n"), (Described{"get|apple"}));
  EXPECT_EQ(requests_in("Monday\nkey\n1\n"), (Described{"get|1"}));
  EXPECT_EQ(requests_in("block\n1\n2\n"), (Described{"get|1", "get|2"}));
  EXPECT_EQ(requests_in("# time, object, size\n1, 2, 3\n"), (Described{"get|2"}));
  EXPECT_EQ(requests_in("time key\n1  a\n2  b\n"), (Described{"get|a", "get|b"}));
  EXPECT_EQ(requests_in("op\tkey\nget\ta\nput\tb\n"), (Described{"get|a", "put|b"}));
  EXPECT_EQ(requests_in("t,key\n1,a\nt,key\n2,b\n"), (Described{"get|a", "get|b"}));
  EXPECT_EQ(requests_in("time,key\n"), Described{});
  expect_bad_trace("thing\n1\n2\n3\n4\n5\n6\n7\n8\n", "pass --header");
  expect_bad_trace("fruit,colour\napple,red\n", "--header or --no-header", {.key_column = "1"});
}

TEST(CsvTrace, DataNeverBecomesATitleOrAComment) {
  EXPECT_EQ(requests_in("t,key\n#N/A,a\n2,b\n"), (Described{"get|a", "get|b"}));
  EXPECT_EQ(requests_in("get,a\nget,key\nput,b\n"), (Described{"get|a", "get|key", "put|b"}));
  EXPECT_EQ(requests_in("word\n0\n1\n"), (Described{"get|word", "get|0", "get|1"}));
  EXPECT_EQ(requests_in("1\n\nkey\n2\n"), (Described{"get|1", "get|key", "get|2"}));
  EXPECT_EQ(requests_in("Top 10 films\nTop 20 songs\n", {.header = false, .key_column = "1"})[0],
            "get|Top 10 films");
  expect_bad_trace("a|1\nb|2\n", "--format text if each line is one key");
  expect_bad_trace("Monday\n1,2\n3,4\n", "--skip-lines", {.key_column = "1"});
  EXPECT_EQ(requests_in("Monday\r\n1,2\r\n", {.skip_lines = 1, .key_column = "1"}),
            (Described{"get|1"}));
}

TEST(CsvTrace, ABadRowIsNamed) {
  expect_bad_trace("t,key\n1,a\n2,b,c\n", "sample:3: the row has 3 fields");
  expect_bad_trace("t,key\n1,a\n2\n3,b\n", "sample:3: the row has 1 field");
  expect_bad_trace("t,key\n1,a\n2,\n", "sample:3: the key is missing");
  expect_bad_trace("key,op\na,get\nb,frob\n", "sample:3: unknown operation 'frob'");
  expect_bad_trace("key,t\na,1\n#b,2\n", "sample:3: '#b' could be data or a comment");
  expect_bad_trace("room,key\nhall,1\n#lobby,2\n", "could be data or a comment");
  expect_bad_trace("key,op\na,get\nb,\n", "sample:3: the operation is missing");
}

std::string warnings_of_records(const std::string& bytes, trace::ReadOptions options = {}) {
  options.format = "csv";
  return told_of<trace::open_records, Record>(bytes, options).warnings;
}

TEST(CsvRecords, NoSpaceIsDroppedOrKeptInSilence) {
  using testing::HasSubstr;
  const std::string padded_file = "key, value\na, 1\nb, \"2\"\n";
  EXPECT_THAT(warnings_of_records(padded_file), HasSubstr("are dropped, first on line 2"));
  EXPECT_THAT(warnings_of_records("key,value\na,1\nb, 2\n"),
              HasSubstr("are kept, first on line 3"));
  EXPECT_THAT(warnings_of_records("key,value\na,1\nb, \"2\"\n"), HasSubstr("are dropped"));
  EXPECT_EQ(warnings_of_records("key,value\na,\" 1\"\n"), "");
  EXPECT_EQ(warnings_of_records(padded_file, {.trim = true}), "");
  EXPECT_EQ(records_in(padded_file, {.trim = false}), (Described{"a| 1", "b| \"2\""}));
}

TEST(CsvRecords, NoHeaderIsGuessedInSilence) {
  using testing::HasSubstr;
  EXPECT_THAT(warnings_of_records("country,2024\nfr,1\nde,2\n", {.header = false}), "");
  EXPECT_THAT(warnings_of_records("name,2024\nfr,1\nde,2\n"), HasSubstr("looks like a header"));
  EXPECT_THAT(warnings_of_records("apple,n/a\npear,1\n", {.key_column = "1"}),
              HasSubstr("line 1 is taken as a header"));
  EXPECT_THAT(warnings_of_records("Fruit\n\nkey,value\na,1\n"), HasSubstr("dropped as a title"));
  EXPECT_EQ(warnings_of_records("apple,3\npear,1\n"), "");
}

}  // namespace
}  // namespace belga::test
