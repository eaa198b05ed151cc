// The text of LMDB's mdb_dump and mdb_load: NAME=VALUE lines up to HEADER=END, then a line for each
// key and each value that starts with a space, then DATA=END. Several databases follow one
// another.
#include "storage/bytes.hpp"
#include "trace/escape.hpp"
#include "trace/records/formats.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

class MdbReader : public RecordReader {
 public:
  explicit MdbReader(Input& input) : input_(input), lines_(input, {max_record_line_bytes}) {
    read_header(next_line());
  }

  std::span<const std::string> databases() const override { return databases_; }

  bool next(Record& record) override {
    std::string_view line;
    while (!finished_ && trim_end(line = next_line()) == "DATA=END") begin_next_database();
    if (finished_) return false;
    decode(line, key_);
    decode(next_line(), value_);
    record = {key_, value_};
    return true;
  }

 private:
  std::string_view next_line() {
    std::string_view line;
    do {
      if (!lines_.next(line)) {
        input_.fail("the dump is truncated: it ends before DATA=END", ErrorCode::corruption);
      }
    } while (line.empty());
    return line;
  }

  void read_header(std::string_view line) {
    constexpr std::string_view naming = "database=";
    databases_.emplace_back();
    printing_ = false;
    for (; trim(line) != "HEADER=END"; line = next_line()) {
      if (line.starts_with(naming)) databases_.back() = line.substr(naming.size());
      read_setting(trim(line));
    }
  }

  void read_setting(std::string_view line) {
    if (!line.empty() && !contains(line, "=")) input_.fail("expected NAME=VALUE or HEADER=END");
    if (line == "format=print") printing_ = true;
    if (is_one_of(line, {"duplicates=1", "dupsort=1"})) {
      input_.fail("this database has several values for a key, and a store keeps one");
    }
    const std::string_view name = line.substr(0, line.find('='));
    if (is_one_of(name, {"VERSION", "format", "type"}) &&
        !is_one_of(line, {"VERSION=3", "format=print", "format=bytevalue", "type=btree"})) {
      input_.fail(excerpt(line) + " is not supported");
    }
    if (is_one_of(line, {"integerkey=1", "reversekey=1"})) input_.note("keys now in byte order");
  }

  void begin_next_database() {
    for (std::string_view line; lines_.next(line);) {
      if (!trim(line).empty()) return read_header(line);
    }
    finished_ = true;
  }

  void decode(std::string_view line, std::string& bytes) const {
    if (!line.starts_with(' ')) {
      input_.fail("expected a key or value after one space, not " + excerpt(line));
    }
    line = printing_ ? line.substr(1) : trim(line);
    bytes.clear();
    while (!line.empty()) bytes += printing_ ? take_printed(line) : take_hex(line);
  }

  char take_printed(std::string_view& line) const {
    const char first = line[0];
    line.remove_prefix(1);
    if (first != '\\') return first;
    if (!line.starts_with('\\')) return take_hex(line);
    line.remove_prefix(1);
    return '\\';
  }

  char take_hex(std::string_view& line) const {
    const int byte = hex_byte(line);
    // mdb_dump 0.9.24 prints a backslash as itself, so there `\41` is three bytes and not 'A'.
    if (byte < 0 || (printing_ && byte >= ' ' && byte <= '~' && byte != '\\')) {
      input_.fail(printing_ ? "a backslash is not escaped; run mdb_dump without -p"
                            : excerpt(line) + " does not start with two hexadecimal digits");
    }
    line.remove_prefix(2);
    return static_cast<char>(byte);
  }

  Input& input_;
  Lines lines_;
  bool printing_ = false;
  bool finished_ = false;
  std::vector<std::string> databases_;
  std::string key_;
  std::string value_;
};

}  // namespace

std::unique_ptr<RecordReader> read_mdb(Input& input) { return std::make_unique<MdbReader>(input); }

// mdb_load stops when the map is full. The map is address space and not disk, so it can be ample.
std::string mdb_header(std::uint64_t records, std::uint64_t record_bytes,
                       std::string_view database) {
  constexpr std::uint64_t mebibyte = 1 << 20;
  const std::uint64_t map_bytes = 8 * (record_bytes + 16 * records) + 16 * mebibyte;
  return "VERSION=3\nformat=bytevalue\n" +
         (database.empty() ? "" : "database=" + std::string(database) + "\n") +
         "type=btree\nmapsize=" + std::to_string(storage::round_up(map_bytes, mebibyte)) +
         "\nHEADER=END\n";
}

void append_mdb(std::string& out, const Record& record) {
  for (const std::string_view bytes : {record.key, record.value}) {
    out += ' ';
    for (const char byte : bytes) append_hex(out, byte);
    out += '\n';
  }
}

}  // namespace belga::trace
