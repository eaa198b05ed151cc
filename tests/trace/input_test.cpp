#include "support/files.hpp"
#include "support/seed.hpp"
#include "trace/escape.hpp"
#include "trace/expect.hpp"
#include "trace/input/lines.hpp"
#include "trace/random.hpp"
#include "trace/spool.hpp"
#include "trace/words.hpp"

namespace belga::test {
namespace {

std::string packed_by(const std::string& program, const std::string& text) {
  const TempDir directory;
  write_file(directory / "plain", text);
  const std::string command = program + " -c <" + directory / "plain" + " >" + directory / "packed";
  EXPECT_EQ(std::system(command.c_str()), 0) << command;
  return read_file(directory / "packed");
}

TEST(Compression, IsKnownByContentAndMayBeConcatenated) {
  std::string text;
  for (int key = 0; key < 40'000; ++key) text += std::to_string(key) + "\n";
  const Described twice = requests_in(text + text);
  for (const char* program : {"gzip -1", "xz -0", "zstd -q"}) {
    const std::string packed = packed_by(program, text);
    EXPECT_EQ(requests_in(packed + packed), twice) << program;
    EXPECT_EQ(requests_in(trickle(packed + packed, 7)), twice) << program;
    EXPECT_EQ(requests_in(packed_by(program, "")), Described{}) << program;
  }
}

TEST(Compression, ZstdMayHaveALongWindow) {
  EXPECT_EQ(requests_in(packed_by("zstd -q --long=31", "7\n")), Described{"get|7"});
}

TEST(Compression, ATruncatedOrDamagedFileIsAnError) {
  for (const char* program : {"gzip", "xz -0", "zstd -q"}) {
    std::string packed = packed_by(program, "1\n22\n333\n4444\n");
    for (std::size_t size = 6; size < packed.size(); ++size) {
      expect_bad_trace(packed.substr(0, size), "truncated", {}, ErrorCode::corruption);
    }
    packed[packed.size() - 5] ^= 1;
    expect_bad_trace(packed, "cannot unpack", {}, ErrorCode::corruption);
  }
  expect_bad_trace("PK\3\4....", "zip or xlsx");
}

TEST(Encoding, IsNeverGuessed) {
  EXPECT_EQ(records_in("caf\xE9\t1\n", {.encoding = "windows-1252"}), (Described{"café|1"}));
  EXPECT_EQ(records_in("caf\xE9\t1\n", {.encoding = "bytes"}), (Described{"caf\xE9|1"}));
  expect_bad_records("a\t1\ncaf\xE9\t1\n", "sample:2: this is not UTF-8");
  expect_bad_records("a\t1\n", "unknown encoding", {.encoding = "klingon"});
  expect_bad_trace(std::string("\xFF\xFE"
                               "a\0\n\0b",
                               7),
                   "sample:2: the UTF-16LE text is truncated");
  expect_bad_trace(std::string("\xFF\xFE\0\xDC"
                               "a\0",
                               6),
                   "invalid character");
}

TEST(LineSplitting, AgreesWithTheLinesThatWereJoined) {
  trace::Random random(seed());
  std::vector<std::string> lines;
  std::string text;
  for (int i = 0; i < 300; ++i) {
    lines.emplace_back(1 + random.below(i % 100 == 0 ? 300'000 : 9), 'a' + i % 26);
    text += lines.back() + std::array{"\n", "\r\n", "\r"}[random.below(3)];
  }
  for (const std::size_t step : {3, 4096, 1 << 20}) {
    trace::Input input = trickle(text, step);
    trace::Lines splitter(input);
    std::vector<std::string> found;
    for (std::string_view line; splitter.next(line);) found.emplace_back(line);
    EXPECT_TRUE(found == lines) << step;
    EXPECT_EQ(input.line(), lines.size());
  }
}

TEST(ByteSearch, AgreesWithALoopOverBytes) {
  for (int byte = 0; byte < 256; ++byte) {
    for (std::size_t size = 1; size <= 18; ++size) {
      for (std::size_t at = 0; at < size; ++at) {
        std::string text(size, 'a');
        text[at] = static_cast<char>(byte);
        const auto comma = [](std::uint64_t word) { return trace::bytes_equal(word, ','); };
        ASSERT_EQ(trace::find_byte(text, size / 2, comma),
                  std::min(size, text.find(',', size / 2)));
        ASSERT_EQ(trace::begins_with(text + "b", std::string(size, 'a')), byte == 'a');
        ASSERT_EQ(trace::is_printable_ascii(text), byte >= ' ' && byte <= '~');
      }
    }
  }
}

TEST(Escapes, LeaveValidUtf8AndNothingElse) {
  EXPECT_EQ(trace::escaped("é€😀\t\n\r\\\x01\x7F"), R"(é€😀\t\n\r\\\x01\x7f)");
  EXPECT_EQ(trace::escaped("\xC0\x80\xED\xA0\x80\xF4\x90\x80\x80\xE2\x82"),
            R"(\xc0\x80\xed\xa0\x80\xf4\x90\x80\x80\xe2\x82)");
  EXPECT_EQ(trace::escaped("\xEF\xBB\xBF-\xEF\xBB\xBF"), "\\xef\\xbb\\xbf-\xEF\xBB\xBF");
  EXPECT_EQ(trace::printable("a\\b\n\xC2\x9B"), R"(a\b\n\xc2\x9b)");
  std::string bytes;
  for (const char* bad : {"\\", "\\q", "\\x1", "\\x-1"}) EXPECT_FALSE(trace::unescape(bad, bytes));
}

TEST(Escapes, AKeyIsNeverAFormula) {
  const auto field = [](std::string_view key) {
    std::string text;
    trace::append_csv_field(text, key);
    return text;
  };
  EXPECT_EQ(field("=1+1"), R"(\x3d1+1)");
  EXPECT_EQ(field("@a,\"b\"\n"), R"("\x40a,""b""\n")");
  EXPECT_EQ(field("\t-1"), R"(\t-1)");
}

TEST(Spooling, GivesBackAnyRangeAndLeavesNoFile) {
  const TempDir directory;
  trace::Random random(seed());
  trace::Spool spool(directory.path());
  std::string all;
  for (int i = 0; i < 30; ++i) {
    const std::string bytes(random.below(i % 10 == 0 ? 1'000'000 : 100'000), 'a' + i);
    spool.append(bytes);
    all += bytes;
    const std::size_t offset = random.below(all.size());
    std::string found;
    spool.read(offset, all.size() - offset, found);
    ASSERT_TRUE(found == all.substr(offset)) << i;
  }
  EXPECT_TRUE(std::filesystem::is_empty(directory.path()));
}

}  // namespace
}  // namespace belga::test
