// The text of LMDB's mdb_dump and of Berkeley DB's db_dump: NAME=VALUE lines up to HEADER=END, then
// a line for each key and each value that starts with a space, then DATA=END. Several databases
// follow one another.
#include <utility>

#include "storage/bytes.hpp"
#include "trace/escape.hpp"
#include "trace/records/field_text.hpp"
#include "trace/records/formats.hpp"
#include "trace/records/lmdb_descriptors.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

struct MdbHeader {
  bool is_printed = false;   // With -p.
  bool is_lmdbs = false;     // Neither db_dump nor our own dump writes `maxreaders`.
  bool is_numbered = false;  // Berkeley DB's recno and queue.
  bool has_keys = false;     // Those two have none without -k.
  bool has_map = false;      // All but db_dump write `mapsize`.
};

// Undoes the \\ and \hh of -p. False at another backslash, and if `is_strict`, at the \hh of a byte
// that would have been printed as itself.
bool decode_printed(std::string_view text, std::string& bytes, bool is_strict) {
  bytes.clear();
  for (std::size_t at = 0; (at = text.find('\\')) != std::string_view::npos;) {
    bytes += text.substr(0, at);
    text.remove_prefix(at + 1);
    const bool is_doubled = text.starts_with('\\');
    const int byte = is_doubled ? '\\' : hex_byte(text);
    if (byte < 0 || (is_strict && byte >= ' ' && byte <= '~' && byte != '\\')) return false;
    bytes += static_cast<char>(byte);
    text.remove_prefix(is_doubled ? 1 : 2);
  }
  bytes += text;
  return true;
}

class MdbReader : public RecordReader {
 public:
  MdbReader(Input& input, const ReadOptions& options)
      : input_(input), lines_(input, {max_record_line_bytes}), escapes_(options.escapes) {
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
    descriptors_.see(record, header_.is_lmdbs && databases_.back().empty());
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
    std::string& name = databases_.emplace_back();
    header_ = {};
    for (; trim(line) != "HEADER=END"; line = next_line()) {
      if (line.starts_with(naming)) name = line.substr(naming.size());
      read_setting(trim(line));
    }
    if (header_.is_numbered && !header_.has_keys) {
      input_.fail("this dump leaves out the record numbers, which are its keys; run db_dump -k");
    }
    if (header_.is_numbered) input_.note("record numbers as keys, in decimal");
    // Only db_dump escapes a name.
    if (!header_.has_map && decode_printed(name, key_, /*is_strict=*/true)) name = key_;
  }

  void read_setting(std::string_view line) {
    if (!line.empty() && !contains(line, "=")) input_.fail("expected NAME=VALUE or HEADER=END");
    const std::string_view name = line.substr(0, line.find('='));
    if (is_one_of(line, {"duplicates=1", "dupsort=1"})) {
      input_.fail("this database has several values for a key, and a store keeps one");
    }
    if (is_one_of(name, {"VERSION", "format", "type"}) &&
        !is_one_of(line, {"VERSION=3", "format=print", "format=bytevalue", "type=btree",
                          "type=hash", "type=recno", "type=queue"})) {
      input_.fail(excerpt(line) + " is not supported");
    }
    header_.is_printed |= line == "format=print";
    header_.is_lmdbs |= name == "maxreaders";
    header_.is_numbered |= is_one_of(line, {"type=recno", "type=queue"});
    header_.has_keys |= line == "keys=1";
    header_.has_map |= name == "mapsize";
    if (is_one_of(line, {"integerkey=1", "reversekey=1"})) input_.note("keys now in byte order");
  }

  void begin_next_database() {
    for (std::string_view line; lines_.next(line);) {
      if (!trim(line).empty()) return read_header(line);
    }
    finished_ = true;
    descriptors_.report(input_);
  }

  void decode(std::string_view line, std::string& bytes) {
    if (!line.starts_with(' ')) {
      input_.fail("expected a key or value after one space, not " + excerpt(line));
    }
    line.remove_prefix(1);
    if (!header_.is_printed) {
      if (decode_hex(trim(line), bytes)) return;
      input_.fail(excerpt(line) + " is not pairs of hexadecimal digits");
    }
    if (escapes_ == false) {
      bytes = line;
    } else if (!decode_printed(line, bytes, /*is_strict=*/!escapes_)) {
      input_.fail("a backslash in " + excerpt(line) + " is not escaped; run " +
                  (header_.has_map ? "mdb_dump" : "db_dump or mdb_dump") + " without -p");
    } else if (bytes.size() != line.size() && header_.has_map && !escapes_) {
      doubt_backslash(line);
    }
  }

  // mdb_dump 0.9.24 prints a backslash as itself, and no header names the version.
  void doubt_backslash(std::string_view line) {
    if (std::exchange(has_doubted_, true)) return;
    input_.warn("the backslash on line " + std::to_string(input_.line()) + ", in " + excerpt(line) +
                ", was read as an escape, but some versions of mdb_dump -p print the data's own "
                "backslashes so too; run mdb_dump without -p for an exact copy, or pass --escapes "
                "or --no-escapes");
  }

  Input& input_;
  Lines lines_;
  std::optional<bool> escapes_;
  MdbHeader header_;
  bool finished_ = false;
  bool has_doubted_ = false;
  LmdbDescriptors descriptors_;
  std::vector<std::string> databases_;
  std::string key_;
  std::string value_;
};

}  // namespace

std::unique_ptr<RecordReader> read_mdb(Input& input, const ReadOptions& options) {
  return std::make_unique<MdbReader>(input, options);
}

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
