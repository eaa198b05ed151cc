#include "trace/expect.hpp"
#include "trace/limits.hpp"

namespace belga::test {
namespace {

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

TEST(JsonTrace, PathsReachIntoObjectsArraysAndDottedNames) {
  const std::string line = R"({"a": {"b.c": [{"id": 5}, {"id": 6}], "n": 7}, "a.m": 8})"
                           "\n";
  const auto keys = [&](const char* path) {
    return requests_in(line + line, {.key_column = path}).back();
  };
  EXPECT_EQ(keys("a.n"), "get|7");
  EXPECT_EQ(keys("A.M"), "get|8");
  EXPECT_EQ(keys("a.b.c[0].id"), "get|5");
  EXPECT_EQ(keys("a.b.c.1.id"), "get|6");
  EXPECT_EQ(keys("a.n,a.m"), "get|" + padded(7) + ":" + padded(8));
  expect_requests(line, {"get|5", "get|6"}, {.key_column = "a.b.c[].id"});
  expect_bad_trace(line, "no column 'a.x'", {.key_column = "a.x"});
  expect_requests(R"({"ts": 1, "level": "info", "req": {"method": "PUT", "uri": "/"}})", {"put|/"});
}

TEST(JsonTrace, AListIsARunOfKeys) {
  const std::string lists =
      "{\"n\": 1, \"m\": 2, \"hash_ids\": []}\n{\"n\": 1, \"m\": 2, \"hash_ids\": [3, \"b\"]}\n";
  expect_requests(lists, {"get|3", "get|b"});
  expect_note(lists, "1 line skipped for an empty list (line 1)");
  expect_requests(R"({"op": "del", "db": "x", "keys": ["a", "b"]})", {"del|x:a", "del|x:b"},
                  {.key_column = "db,keys"});
  expect_requests(R"({"ops": [{"do": "r", "k": 1}, {"do": "w", "k": 2}]})", {"get|1", "put|2"},
                  {.key_column = "ops.k", .op_column = "ops.do"});
  expect_bad_trace(R"({"a": [1, 2], "b": [3]})", "not as long", {.key_column = "a,b"});
  expect_bad_trace(R"({"key": [[1]]})", "neither a string nor a number");
}

TEST(JsonTrace, OperationsMayFirstAppearLate) {
  const std::string get = "{\"key\": 1}\n";
  const std::string flagged = "{\"key\": 2, \"is_write\": true}\n";
  expect_requests(get + flagged, {"get|1", "put|2"});
  expect_warning(past_the_head(get) + flagged, "'is_write' may hold operations");
  EXPECT_EQ(requests_in(past_the_head(get) + R"({"key": 2, "op": "del"})").back(), "del|2");
}

std::string json_record(const std::string& value) {
  return R"({"key":"a","value":)" + value + "}\n";
}

TEST(JsonRecords, ValidValuesStayAsWritten) {
  for (const std::string value : {"-0.50E+999", "123456789012345678901234567890", "null", "[ ]",
                                  "[22.5, false]", R"({"a" : [1, {}, "]\"\ud800"]})"}) {
    EXPECT_EQ(records_in(json_record("[1, true]") + json_record(value) + json_record(value)),
              (Described{"a|[1, true]", "a|" + value, "a|" + value}));
  }
}

TEST(JsonRecords, InvalidJsonIsRefusedWhereverItStands) {
  for (const std::string value : {"01",
                                  "1.",
                                  "-",
                                  "1e",
                                  "+1",
                                  "NaN",
                                  "tru",
                                  "nulll",
                                  R"({"n":1,})",
                                  "[1 2]",
                                  "[1,]",
                                  "[,1]",
                                  R"({"n":None})",
                                  "[1,2}",
                                  R"({"a":{"b":1})",
                                  R"(["a":1])",
                                  R"({"a"})",
                                  R"(["\q"])",
                                  "{1:2}",
                                  "[[",
                                  "1}"}) {
    expect_bad_records(json_record("1") + json_record(value), "sample:2: ");
  }
}

TEST(JsonRecords, NestingHasALimit) {
  const auto nested = [](std::size_t depth) {
    return json_record(std::string(depth - 1, '[') + std::string(depth - 1, ']'));
  };
  EXPECT_EQ(records_in(nested(trace::max_json_depth)).size(), 1U);
  expect_bad_records(nested(trace::max_json_depth + 1), "deeper than the limit of 512", {},
                     ErrorCode::limit_exceeded);
}

}  // namespace
}  // namespace belga::test
