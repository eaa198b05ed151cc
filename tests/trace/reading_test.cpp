// What every format shares: --limit, --skip-bad-lines and the warning of an empty trace.
#include "trace/expect.hpp"
#include "trace/limits.hpp"
#include "trace/recording.hpp"

namespace belga::test {
namespace {

TEST(TraceLimit, CountsRequestsAndReadsNoFurther) {
  for (const char* text :
       {"1\n2\nfrob 3\n", "1 5 0 0\nfrob\n2 1 0 1\n", "{\"key\": [1, 2, 3]}\n{"}) {
    expect_requests(text, {"get|1", "get|2"}, {.limit = 2});
  }
  expect_requests("key,repeat\n1,1\n2,9\n,\"", {"get|1", "get|2", "get|2"}, {.limit = 3});
  expect_requests("recordcount=1\noperationcount=9\ninsertorder=ordered\nupdateproportion=0\n",
                  {"load|user0", "get|user0"}, {.limit = 1});
}

TEST(BadLines, AreSkippedAndCountedInEveryTextFormat) {
  const std::string too_long(trace::max_trace_line_bytes + 70'000, 'x');
  const std::vector<std::array<std::string, 3>> cases{
      {"", "get 1\n", "frob 1\n"},
      {"", "1 1 0 0\n", "7 5\n"},
      {"t,key\n", "5,\"1\"\n", "6,\"cut\n"},
      {"op,key,repeat\n", "get,1,1\n", "frob,2,3\n"},
      {"", "{\"key\": 1}\n", "ey\": 1}\n"},
      {"", "{\"key\": [1]}\n", "{\"key\": [2, null]}\n"},
      {"", "0,1,1,0,2,get,0\n", "0,1,1\n"},
      {"", "READ usertable 1\n", "READ usertable\n"},
      {"", "h - - [1/Jan/2025] \"GET 1 HTTP/1.1\" 200 1\n", "h - - [1/Jan\n"},
      {"", "1.5 [0 lua] \"get\" \"1\"\n", "1.5 [0 lua] \"mget\" \"2\" \"\n"},
  };
  for (const auto& [header, good, bad] : cases) {
    std::string text = header + bad;
    for (int line = 0; line < 8; ++line) text += good;
    ((text += too_long) += "\r\n") += good;
    const int first = header.empty() ? 1 : 2;
    expect_requests(text, Described(9, "get|1"), {.skip_bad_lines = true});
    expect_note(text,
                "2 lines skipped as bad (lines " + std::to_string(first) + " and " +
                    std::to_string(first + 9) + ")",
                {.skip_bad_lines = true});
  }
  expect_bad_trace("get 1\nfrob 1\n", "--skip-bad-lines");
}

TEST(BadLines, IncludeKeysOfTheWrongType) {
  trace::Input input = trace::Input::of_bytes("1\noops\n2\n3\n");
  const trace::Recording numbers(input, {.limit = 2, .skip_bad_lines = true},
                                 {.key_type = trace::KeyType::u64});
  EXPECT_EQ(numbers.requests(), 2U);
  EXPECT_EQ(input.notes()[1], "1 line skipped as bad (line 2)");
}

TEST(BadLines, HideNeitherAWrongFormatNorADamagedFile) {
  const trace::ReadOptions as_arc{.format = "arc", .skip_bad_lines = true};
  expect_bad_trace("a,1\nb,2\n", "too many to skip", as_arc);
  expect_bad_trace(past_the_head("a\n"), "10,000 lines of the first 10,000", as_arc);
  expect_warning("1 1 0 0\na\nb\n", "2 bad lines against 1 request", as_arc);
  expect_bad_trace("12345", "truncated", {.format = "u32le", .skip_bad_lines = true},
                   ErrorCode::corruption);
}

TEST(EmptyTrace, IsWarnedOf) {
  for (const char* text : {"", "# nothing\n", "time,op,key\n", "{\"key\": []}\n"}) {
    expect_warning(text, "the trace is empty");
  }
}

}  // namespace
}  // namespace belga::test
