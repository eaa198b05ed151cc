// Every text format, saved again in the ways that editors and spreadsheets do, reads the same.
#include <gtest/gtest.h>

#include <functional>

#include "trace/reading.hpp"

namespace belga::test {
namespace {

enum Trait : unsigned { is_trace = 1, is_csv = 2, has_header = 4, has_operations = 8 };

struct Sample {
  std::string name;
  unsigned traits;
  std::string text;
  Described content;
};

std::vector<Sample> samples() {
  const Described requests{"get|é", "put|b"};
  const Described records{"é|1", "b|two"};
  const unsigned operations = is_trace | has_operations;
  const unsigned table = is_csv | has_header;
  return {
      {"text", operations, "get é\nset b\n", requests},
      {"tabs", operations, "get\té\nset\tb\n", requests},
      {"keys", is_trace, "10\n2\n", {"get|10", "get|2"}},
      {"arc", is_trace, "4 2 0 0\n1 1 0 1\n", {"get|4", "get|5", "get|1"}},
      {"csv", operations | table, "time,op,key\n1,get,é\n2,set,b\n", requests},
      {"jsonl", operations, "{\"op\":\"get\",\"key\":\"é\"}\n{\"op\":\"set\",\"key\":\"b\"}\n",
       requests},
      {"twitter", operations | is_csv, "0,é,2,9,1,get,0\n1,b,1,9,1,set,60\n", requests},
      {"msr",
       is_trace | is_csv,
       "1,h,0,Read,0,512,3\n2,h,0,Write,8,512,3\n",
       {"get|h:0:00000000000000000000", "put|h:0:00000000000000000008"}},
      {"spc",
       is_trace | is_csv,
       "0,8,512,r,0.1\n1,8,512,W,0.2\n",
       {"get|" + padded(0) + ":" + padded(8), "put|" + padded(1) + ":" + padded(8)}},
      {"systor",
       is_trace | table,
       "Timestamp,Response,IOType,LUN,Offset,Size\n1.5,0.1,W,3,8,512\n1.6,,,3,9,512\n",
       {"put|" + padded(3) + ":" + padded(8)}},
      {"access log", is_trace,
       "h - - [1/Jan/2025:00:00:00 +0000] \"GET é HTTP/1.1\" 200 1\n"
       "h - - [1/Jan/2025:00:00:00 +0000] \"PUT b HTTP/1.1\" 200 1\n",
       requests},
      {"redis", operations, "1.5 [0 lua] \"get\" \"é\"\n1.6 [0 lua] \"incr\" \"b\"\n", requests},
      {"ycsb-log", is_trace, "READ usertable é [ <all fields>]\nUPDATE usertable b [ f=1 ]\n",
       requests},
      {"ycsb",
       is_trace,
       "recordcount=1\noperationcount=1\ninsertorder=ordered\nupdateproportion=0\n",
       {"load|user0", "get|user0"}},
      {"load tsv", 0, "é\t1\nb\ttwo\n", records},
      {"load csv", table, "key,value\né,1\nb,two\n", records},
      {"load jsonl", 0, "{\"key\":\"é\",\"value\":1}\n{\"key\":\"b\",\"value\":\"two\"}\n",
       records},
      {"load mdb", 0, "VERSION=3\nHEADER=END\n c3a9\n 31\n 62\n 74776f\nDATA=END\n", records},
  };
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string as_utf16(const std::string& text, bool big_endian) {
  std::string bytes;
  for (const char c : replaced(text, "é", "\xE9")) {
    bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  }
  return bytes;
}

std::string after_first_line(const std::string& text, const std::string& lines) {
  return std::string(text).insert(text.find('\n') + 1, lines);
}

struct Variation {
  std::string name;
  unsigned needs;
  std::function<std::string(const std::string&)> apply;
};

std::vector<Variation> variations() {
  const auto swap = [](const char* from, const char* to) {
    return [=](const std::string& text) { return replaced(text, from, to); };
  };
  const auto above = [](const char* lines) {
    return [=](const std::string& text) { return lines + text; };
  };
  const auto between = [](const char* lines) {
    return [=](const std::string& text) { return after_first_line(text, lines); };
  };
  return {
      {"as it is", 0, above("")},
      {"byte-order mark", 0, above("\xEF\xBB\xBF")},
      {"UTF-16LE", 0, [](const std::string& text) { return "\xFF\xFE" + as_utf16(text, false); }},
      {"UTF-16BE", 0, [](const std::string& text) { return "\xFE\xFF" + as_utf16(text, true); }},
      {"UTF-16 with no mark", 0, [](const std::string& text) { return as_utf16(text, false); }},
      {"CRLF", 0, swap("\n", "\r\n")},
      {"CR", 0, swap("\n", "\r")},
      {"mixed line ends", 0, between("\r\n")},
      {"no final newline", 0,
       [](const std::string& text) { return text.substr(0, text.size() - 1); }},
      {"blank lines", 0, swap("\n", "\n\n")},
      {"blank first line", 0, above("\n")},
      {"line of spaces", 0, between("   \n")},
      {"comment above", is_trace, above("# Monday's \"key, trace\n")},
      {"comment inside", is_trace, between("# a, b; c\n")},
      {"trailing spaces", is_trace, swap("\n", " \n")},
      {"capital operations", has_operations, swap("get", "GET")},
      {"semicolons", is_csv, swap(",", ";")},
      {"tabs", is_csv | is_trace, swap(",", "\t")},
      {"bars", is_csv, swap(",", "|")},
      {"space after commas", is_csv, swap(",", ", ")},
      {"spaces around commas", is_csv, swap(",", " , ")},
      {"trailing commas", is_csv, swap("\n", ",\n")},
      {"empty row", is_csv, between(",,\n")},
      {"Excel's sep line", is_csv, above("sep=,\n")},
      {"title", is_csv, above("Key export\n\n")},
      {"padded title", is_csv, above("Export,,\n,,\n")},
      {"export details", has_header, above("Exported by,Key team\nDate,2024-05-01\n\n")},
      {"capital header", has_header, swap("key", "KEY")},
      {"spaces in the header", has_header, swap("key", " Key ")},
      {"all quoted", is_csv,
       [](const std::string& text) {
         const std::string open = replaced(replaced(text, ",", "\",\""), "\n", "\"\n\"");
         return "\"" + open.substr(0, open.size() - 1);
       }},
  };
}

TEST(Variation, EveryFormatReadsTheSameHoweverItIsSaved) {
  for (const Sample& sample : samples()) {
    for (const Variation& variation : variations()) {
      if ((sample.traits & variation.needs) != variation.needs) continue;
      for (const std::size_t step : {1, 1 << 20}) {
        SCOPED_TRACE(sample.name + ", " + variation.name + ", " + std::to_string(step));
        trace::Input input = trickle(variation.apply(sample.text), step);
        const bool is_requests = (sample.traits & is_trace) != 0;
        EXPECT_NO_THROW(
            EXPECT_EQ(is_requests ? requests_in(std::move(input)) : records_in(std::move(input)),
                      sample.content));
      }
    }
  }
}

}  // namespace
}  // namespace belga::test
