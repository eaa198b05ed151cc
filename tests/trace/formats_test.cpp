#include "support/seed.hpp"
#include "trace/expect.hpp"
#include "trace/formats/native.hpp"
#include "trace/limits.hpp"
#include "trace/random.hpp"

namespace belga::test {
namespace {

TEST(NativeTrace, ReadsEveryKindOfLine) {
  EXPECT_EQ(requests_in("7\nget a\nPUT b\nput c two words\ndel d\nscan e 3\n*\n# note\n"),
            (Described{"get|7", "get|a", "put|b", "put|c|two words", "del|d", "scan|e|3"}));
}

TEST(NativeTrace, TabsKeepSpacesAndBackslashes) {
  EXPECT_EQ(requests_in("get\t a b \nput\tC:\\new\t v \nput\tk\t\n"),
            (Described{"get| a b ", "put|C:\\new| v ", "put|k|"}));
}

TEST(NativeTrace, WordsThatLookLikeSyntaxAreKeys) {
  EXPECT_EQ(requests_in("apple\nget\nkey\n{user}:1\n"),
            (Described{"get|apple", "get|get", "get|key", "get|{user}:1"}));
  EXPECT_EQ(requests_in("put key value\nget key\n"), (Described{"put|key|value", "get|key"}));
  EXPECT_EQ(requests_in("#tag\n", {.comments = false}), (Described{"get|#tag"}));
}

TEST(NativeTrace, ABadLineIsNamed) {
  expect_bad_trace("1\n\nfrob 2\n3\n", "sample:3: unknown operation 'frob'");
  expect_bad_trace("get 1\nget\n", "sample:2: 'get' needs a key");
  expect_bad_trace("get a b\n", "sample:1: unexpected 'b'");
  expect_bad_trace("scan a\n", "count is missing");
  expect_bad_trace("scan a -1\n", "'-1' is not a whole number");
  expect_bad_trace("get 1\n\x1B[2J x\n", "'\\x1b[2J'");
}

TEST(NativeTrace, WhatIsWrittenReadsBack) {
  trace::Random random(seed());
  const auto bytes = [&](std::size_t least) {
    std::string text(least + random.below(4), ' ');
    for (char& c : text) c = std::string_view("ab \\\t\r\n#\xFF\0", 10)[random.below(10)];
    return text;
  };
  for (int round = 0; round < 500; ++round) {
    trace::NativeWriter writer;
    std::string text;
    Described written;
    for (int i = 0; i < 3; ++i) {
      const std::string key = bytes(1);
      const std::string value = bytes(0);
      trace::Request request{.op = static_cast<trace::Op>(random.below(4)), .text = key};
      if (request.op == trace::Op::put && random.below(2) == 0) request.value = value;
      writer.append(text, request);
      written.push_back(describe(request));
    }
    ASSERT_EQ(requests_in(text), written) << text;
  }
}

TEST(ArcTrace, ExpandsRuns) {
  EXPECT_EQ(requests_in("5 3 0 0\n9 0 0 1\n18446744073709551615 1 0 2\n"),
            (Described{"get|5", "get|6", "get|7", "get|18446744073709551615"}));
  expect_bad_trace("1 1 0 0\n18446744073709551615 2 0 0\n", "sample:2: the run goes past");
  expect_bad_trace("1 1 0 0\n2 1 0 0\n3 1", "sample:3: an ARC line has four");
}

TEST(BinaryTrace, ReadsEachWidthAndOrder) {
  const std::string bytes("\1\0\0\0\0\0\0\2", 8);
  EXPECT_EQ(requests_in(bytes, {.format = "u32le"}), (Described{"get|1", "get|33554432"}));
  EXPECT_EQ(requests_in(bytes, {.format = "u32be"}), (Described{"get|16777216", "get|2"}));
  EXPECT_EQ(requests_in(bytes, {.format = "u64le"}), (Described{"get|144115188075855873"}));
  EXPECT_EQ(requests_in(bytes, {.format = "u64be"}), (Described{"get|72057594037927938"}));
  expect_bad_trace(bytes, "pass --format u32be");
  expect_bad_trace(bytes + "x", "truncated", {.format = "u32be"}, ErrorCode::corruption);
}

TEST(BinaryTrace, OracleGeneralIsKnownByItsLinks) {
  std::string bytes;
  const auto add = [&](auto field) { bytes.append(reinterpret_cast<char*>(&field), sizeof field); };
  for (std::int64_t place = 1; place <= 6; ++place) {
    add(std::uint32_t{9});
    add(std::uint64_t{40} + place % 2);
    add(std::uint32_t{512});
    add(place <= 4 ? place + 2 : -1);
  }
  const Described requests = requests_in(bytes, {.sizes = true});
  ASSERT_EQ(requests.size(), 6U);
  EXPECT_EQ(requests[0], "get|41|size 512");
  expect_bad_trace(bytes.substr(0, 140), "truncated", {}, ErrorCode::corruption);
}

TEST(TwitterTrace, KeysMayHoldCommas) {
  EXPECT_EQ(requests_in("0,a,b,,c,6,20,1,set,60\n1,k,1,0,2,gets,0\n", {.sizes = true}),
            (Described{"put|a,b,,c|size 20", "get|k|size 0"}));
  expect_bad_trace("0,k,1,0,2,get,0\n1,k,1,0,2,get,0\n1,k,1\n", "sample:3: the row has 3 fields");
}

TEST(MsrTrace, KeysSortInTheOrderOfTheDisk) {
  EXPECT_EQ(requests_in("1,hm,0,Write,512,4096,9\n2,hm,1,Read,10240,512,9\n"),
            (Described{"put|hm:0:00000000000000000512", "get|hm:1:00000000000000010240"}));
  expect_bad_trace("1,hm,0,Write,1.18E+10,4096,9\n", "may have lost digits");
}

TEST(YcsbLog, SkipsAllButOperations) {
  EXPECT_EQ(requests_in("***************** properties *****************\n\"recordcount\"=\"2\"\n"
                        "INSERT usertable user1 [ field0=a\"b ]\nInsert failed, retrying\n"
                        "SCAN usertable user2 7 [ <all fields>]\nDELETE usertable user1\n"
                        "[READ], Operations, 0\n"),
            (Described{"put|user1", "scan|user2|7", "del|user1"}));
  expect_bad_trace("READ usertable user1\nREAD usertable\n",
                   "sample:2: expected a table and a key");
}

TEST(JsonTrace, TakesFieldsInAnyOrderAndNumbersExactly) {
  EXPECT_EQ(requests_in(R"({"Key": 18446744073709551615, "t": {"key": 1}})"
                        "\n"
                        R"({"op": "set", "value": [1, "]"], "key": "\u00e9\n"})"
                        "\n"
                        R"({"key": "a", "op": "scan", "count": 2})"),
            (Described{"get|18446744073709551615", "put|é\n|[1, \"]\"]", "scan|a|2"}));
}

TEST(JsonTrace, LinesOfOneShapeReadAsIfEachWereParsed) {
  const std::string first = R"({"t": 1.5, "key": "a", "ok": true, "op": "get"})"
                            "\n";
  const auto line = [](const std::string& time, const std::string& key) {
    return R"({"t": )" + time + R"(, "key": )" + key + R"(, "ok": true, "op": "del"})";
  };
  for (const char* time : {"2", "22.25", "-1e3", "null"}) {
    for (const char* key : {R"("b")", R"("b\"c")", R"("é")", R"("b\u0063")", "12"}) {
      EXPECT_EQ(requests_in(first + line(time, key)).at(1), requests_in(line(time, key)).at(0));
    }
  }
  expect_bad_trace(first + line("", R"("b")"), "sample:2: ");
  expect_bad_trace(first + line("2", "\"b\tc\""), "sample:2: ");
  expect_bad_trace(first + line("2", R"("b")") + "}", "sample:2: ");
}

TEST(JsonTrace, ABadLineIsNamed) {
  const std::string first = "{\"key\":1}\n";
  expect_bad_trace(first + "{\"key\":", "sample:2: expected one whole JSON object");
  expect_bad_trace(first + "{\"key\":2}{\"key\":3}", "sample:2: ");
  expect_bad_trace(first + "{\"id\":2}", "'key' is missing");
  expect_bad_trace(first + "{\"key\":null}", "neither a string nor a number");
  expect_bad_trace(first + "{\"key\":1,\"key\":2}", "twice");
  expect_bad_trace("[{\"key\":1}]", "jq -c");
}

TEST(TraceLimits, AreNamed) {
  const ErrorCode limit = ErrorCode::limit_exceeded;
  const std::string longest(trace::max_trace_line_bytes, 'k');
  EXPECT_EQ(requests_in(longest + "\r\n").size(), 1U);
  expect_bad_trace(longest + "k", "limit of 1,048,576 bytes", {}, limit);
  expect_bad_trace("1 1048577 0 0\n", "limit of 1,048,576", {}, limit);
  expect_bad_trace("key,op_count\na,99999999999\n", "limit of 1,048,576", {}, limit);
  expect_bad_trace("recordcount=9999999999\n", "limit of 2,147,483,647", {}, limit);
}

TEST(TraceOptions, OnesThatCannotApplyAreRefused) {
  expect_bad_trace("1\n", "the formats are text, arc", {.format = "lirs"});
  expect_bad_trace("1\n", "YCSB workload", {.properties = {"a=1"}});
  expect_bad_trace("1\n", "csv and jsonl", {.format = "text", .key_column = "2"});
}

}  // namespace
}  // namespace belga::test
