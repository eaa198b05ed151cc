#include "trace/expect.hpp"

namespace belga::test {
namespace {

std::string logged(const std::string& request, const std::string& hosts = "192.0.2.1 - -",
                   const std::string& end = "200 61") {
  return hosts + " [03/Mar/2025:10:15:00 +0000] \"" + request + "\" " + end + "\n";
}

TEST(AccessLog, TheKeyIsTheTargetAsItWasLogged) {
  expect_requests(
      logged("GET /a?b=1,2 HTTP/1.1", "2001:db8::1 - Jo Doe") +
          logged("POST /q\\\" 200 x HTTP/2.0", "[::1] - -", R"x(201 - "-" "a \"b\" (c)")x") +
          logged("HEAD /old") + logged("DELETE /a\"b c HTTP/1.0"),
      {"get|/a?b=1,2", "put|/q\\\" 200 x", "get|/old", "del|/a\"b c"});
  expect_requests(logged("GET / HTTP/1.1") + logged("GET / HTTP/1.1", "h - -", "304 -"),
                  {"get|/|size 61", "get|/"}, {.sizes = true});
}

TEST(AccessLog, NoiseIsCountedAndACutLineIsBad) {
  const std::string log = logged("-") + logged("\\x16\\x03 \\x01") +
                          logged("PROPFIND /d HTTP/1.1") + logged("GET / HTTP/1.1");
  expect_requests(log, {"get|/"});
  expect_note(log, "2 lines skipped for having no request (lines 1 and 2)");
  expect_note(log, "1 line skipped for the operation 'PROPFIND' (line 3)");
  expect_requests(log, {"get|/d", "get|/"}, {.op_map = "propfind=get"});
  expect_bad_trace(log + log.substr(0, 46), "sample:5: expected HOST");
}

TEST(AccessLog, VirtualHostsAreKeptApartOnRequest) {
  const std::string log = logged("GET / HTTP/1.1", "a.example:80 192.0.2.1 - -") +
                          logged("GET / HTTP/1.1", "b.example 192.0.2.1 - -");
  expect_warning(log, "--key-column vhost,target");
  expect_requests(log, {"get|a.example\\:80:/", "get|b.example:/"}, {.key_column = "vhost,target"});
}

std::string monitored(const std::string& command, const std::string& source = "[0 lua]") {
  std::string line = "1741000000.104729 " + source;
  for (const std::string_view word : trace::split(command, ' ')) {
    ((line += " \"") += word) += '"';
  }
  return line + "\n";
}

TEST(RedisMonitor, EachKeyOfACommandIsARequest) {
  const std::vector<std::pair<std::string, Described>> cases{
      {"SET a 1 EX 9", {"put|a|1"}},
      {R"(setex a\x00\"\\ 9 \r\n)", {std::string("put|a\0\"\\|\r\n", 11)}},
      {"mset a 1 b 2", {"put|a|1", "put|b|2"}},
      {"mget a b", {"get|a", "get|b"}},
      {"unlink a b", {"del|a", "del|b"}},
      {"hget h f", {"get|h"}},
      {"hdel h f g", {"put|h"}},
      {"rename a b", {"del|a", "put|b"}},
      {"blpop a b 0", {"put|a", "put|b"}},
      {"zunionstore d 2 a b WEIGHTS 1 2", {"put|d", "get|a", "get|b"}},
      {"xread COUNT 2 STREAMS a b 0 0", {"get|a", "get|b"}},
      {"eval script 1 a", {}},
  };
  for (const auto& [command, requests] : cases) {
    EXPECT_EQ(requests_in("OK\n" + monitored(command)), requests) << command;
  }
}

TEST(RedisMonitor, ReadsEveryKindOfClientAndKeepsDatabasesApart) {
  expect_requests("+OK\r\n+" + monitored("get a", "[0 [::1]:5000]") +
                      monitored("get a", "[2 unix:/run/redis.sock]") + monitored("get [2]a") +
                      monitored("get a", "(db 3)"),
                  {"get|a", "get|[2]a", "get|[0][2]a", "get|[3]a"});
}

TEST(RedisMonitor, AnUnknownCommandOrACutLineIsNamed) {
  const std::string log = monitored("get a") + monitored("JSON.SET b $ 1");
  expect_warning(log, "the command 'json.set' is left out");
  expect_requests(log, {"get|a", "put|b"}, {.op_map = "json.set=put"});
  expect_bad_trace(log + log.substr(0, 34), "sample:3: word 2 of the command");
}

}  // namespace
}  // namespace belga::test
