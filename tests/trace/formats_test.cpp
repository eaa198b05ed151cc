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

TEST(ArcTrace, IsKnownByAllFourNumbers) {
  expect_bad_trace("17 5 0 512\n18 7 1 1024\n", "not ARC's: the third number is not always 0");
  expect_bad_trace("17 5 0 512\n18 7 0 512\n", "neither 0 nor a request number; pass --key-column");
  expect_bad_trace("17 5 0 1\n18 7 1 2\n", "the third number is not always 0");
  expect_requests("30 1 0 7\n17 1 1 8\n", {"get|30", "get|17"});
  expect_requests("17 2 0 0\n30 1 0 0\n", {"get|17", "get|18", "get|30"});
  expect_warning(past_the_head("1 1 0 0\n") + "1 1 1 0\n", "the third number is not always 0");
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

TEST(BlockTrace, IsKnownByItsRowsOrItsHeader) {
  const Described requests{"get|" + padded(7) + ":" + padded(512),
                           "put|" + padded(10) + ":" + padded(512)};
  expect_requests("7,512,4096,r,0.1,extra\n10,512,4096,W,0.2\n", requests);
  expect_requests("7,R,512,4096,1577808000000626\n10,W,512,512,1577808000000627\n", requests);
  const std::string tencent = "1538323200,512,8,0,7\n1538323200,512,8,1,10\n";
  expect_requests(tencent, requests, {.format = "tencent"});
  expect_requests("Timestamp,Offset,Size,IOType,VolumeID\n" + tencent, requests);
  expect_bad_trace(tencent, "column 4 may hold operations");
  expect_bad_trace(tencent, "--format tencent");
  const std::string systor =
      "Timestamp,Response,IOType,LUN,Offset,Size\n1.1,0.1,R,7,512,512\n1.2,,,7,0,512\n"
      "1.3,0.1,W,10,512,512\n";
  expect_requests(systor, requests);
  expect_requests(
      "Size,Offset,LUN,IOType,Response,Timestamp,Latency\n512,512,7,R,1,1\n512,0,7,,,2\n",
      {requests[0]});
  expect_note(systor, "1 line skipped for a blank 'IOType' (line 3)");
}

TEST(BlockTrace, IsNotKnownByItsWidth) {
  expect_bad_trace("1,R,512,4096,30\n2,W,512,4096,31\n", "cannot tell which column is the key");
  expect_bad_trace("1,5,512,r,0.9\n2,5,512,w,0.5\n3,5,512,w,0.2\n", "cannot tell which column");
  expect_bad_trace("0,8,512,r,0.1\n0,x,512,r,0.2\n", "sample:2: the lba 'x' is not a whole");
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
  expect_bad_trace("1 1 0 0\n", "--op-map is for", {.op_map = "0=get"});
  expect_bad_trace("1\n", "csv and jsonl", {.format = "text", .key_column = "2"});
}

}  // namespace
}  // namespace belga::test
