#include "trace/input/foreign.hpp"

#include <array>

#include "trace/input/line_pattern.hpp"
#include "trace/input/lines.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view unpack_it =
    "unpack or export it first (gzip, xz and zstd are read directly)";
constexpr std::string_view export_csv = "export it as CSV";
constexpr std::string_view holds_no_table = "it holds neither requests nor records";
constexpr std::string_view dump_rocksdb = "export the database with ldb dump --hex";
constexpr std::string_view dump_leveldb =
    "convert the database with belga-leveldb, or export it with RocksDB's ldb dump --hex";
constexpr std::string_view trace_queries = "record a query trace with StartTrace";

struct ForeignBinary {
  std::size_t at;
  std::string_view magic;
  std::string_view name;
  std::string_view remedy;
};

constexpr auto foreign_binaries = std::to_array<ForeignBinary>({
    {4, "1AY&SY", "a bzip2 file", unpack_it},
    {0, "\x04\x22\x4D\x18", "a lz4 file", unpack_it},
    {0, "PK\x03\x04", "a zip or xlsx file", unpack_it},
    {0, "7z\xBC\xAF\x27\x1C", "a 7z file", unpack_it},
    {0, "Rar!\x1A\x07", "a rar file", unpack_it},
    {0, "\xFF\x06\0\0sNaPpY"sv, "a snappy file", unpack_it},
    {257, "ustar", "a tar file", "unpack it first, as with tar -xf"},
    {0, "PAR1\x15", "a Parquet file", export_csv},
    {0, "ARROW1", "an Arrow or Feather file", export_csv},
    {0, "Obj\x01", "an Avro file", export_csv},
    {0, "\x89HDF\r\n", "an HDF5 file", export_csv},
    {0, "\x93NUMPY", "a NumPy file",
     "pass the array to belga.replay in Python, or export it as CSV"},
    {0, "\xD0\xCF\x11\xE0\xA1\xB1", "an xls file", export_csv},
    {8, "DUCK", "a DuckDB database", export_csv},
    {0, "PGDMP", "an archive of pg_dump", "export a table as CSV"},
    {0, "SQLite format 3\0"sv, "an SQLite database", "export a table with sqlite3 -csv -header"},
    {16, "\xDE\xC0\xEF\xBE", "an LMDB database", "export it with mdb_dump"},
    {12, "\x62\x31\x05\0\x09\0\0\0"sv, "a Berkeley DB database", "export it with db_dump"},
    {0, "REDIS00", "a snapshot of Redis", "for a trace, save what MONITOR prints"},
    {0, "BelgaDB\n", "a Belga store", "belga dump prints its records, and --from replays on it"},
    {8, "leveldb.BytewiseComparator", "a MANIFEST of LevelDB or RocksDB", dump_rocksdb},
    {9, "leveldb.BytewiseComparator", "a MANIFEST of LevelDB or RocksDB", dump_rocksdb},
    {13,
     "\x10"
     "feedcafedeadbeef",
     "a block cache or I/O trace of RocksDB", trace_queries},
    {0, "\x07\x74\x61\x65", "the binary output of blktrace", "pass it through blkparse"},
    {0, "\xD4\xC3\xB2\xA1\x02", "a packet capture", holds_no_table},
    {0, "\x0A\x0D\x0D\x0A", "a packet capture", holds_no_table},
    {0,
     "\x7F"
     "ELF",
     "a program", holds_no_table},
    {0, "%PDF-", "a PDF file", holds_no_table},
    {0, "\x89PNG\r\n", "a picture", holds_no_table},
    {6, "JFIF\0"sv, "a picture", holds_no_table},
});

struct ForeignText {
  std::string_view pattern;
  std::string_view name;
  std::string_view remedy;
};

constexpr std::string_view after_dump_wal =
    "it has no reads and no values; for the records run ldb dump --hex, and for the requests "
    "record a query trace with StartTrace";

constexpr auto foreign_texts = std::to_array<ForeignText>({
    {"Sequence,Count,ByteSize,*", "ldb dump_wal", after_dump_wal},
    {"%d,%d,%d,%d,%w(%d) : *", "ldb dump_wal", after_dump_wal},
    {"'*' @ %d : %w => *", "leveldbutil dump", dump_leveldb},
    {"--- offset %d; sequence %d", "leveldbutil dump", dump_leveldb},
    {"'*' seq:%d, type:%d => *", "sst_dump", dump_rocksdb},
    {"Sst file format: *", "sst_dump", dump_rocksdb},
    {"%w %w %d %d:%d:%d %d 0x*", "ldb dump --timestamp", "dump it again without --timestamp"},
    {"Dumping key-values from *", "ldb dump --timestamp", "dump it again without --timestamp"},
});

[[noreturn]] void refuse_foreign(const Input& input, std::string_view name,
                                 std::string_view remedy) {
  input.fail("this is " + std::string(name) + "; " + std::string(remedy));
}

}  // namespace

void refuse_foreign_binary(Input& input) {
  // Text may start with any letters, so a magic counts only beside a byte that text lacks.
  const std::string_view head = input.peek(4096);
  const auto is_control = [](unsigned char byte) { return byte < '\t'; };
  if (std::ranges::none_of(head, is_control)) return;
  for (const auto& [at, magic, name, remedy] : foreign_binaries) {
    if (at < head.size() && head.substr(at).starts_with(magic)) refuse_foreign(input, name, remedy);
  }
  // These have their magic at the end.
  if (is_one_of(format_extension(input), {".sst", ".ldb"}) && looks_binary(input))
    refuse_foreign(input, "a table file of RocksDB or LevelDB", dump_rocksdb);
}

void refuse_foreign_text(Input& input) {
  constexpr std::size_t most_lines = 8;
  const std::vector<std::string_view> lines = head_lines(input);
  for (const std::string_view line : std::span(lines).first(std::min(lines.size(), most_lines))) {
    // Any line with a tab could be one of our own.
    if (contains(line, "\t")) return;
    for (const auto& [pattern, name, remedy] : foreign_texts) {
      if (line_matches(pattern, line))
        refuse_foreign(input, "the output of " + std::string(name), remedy);
    }
  }
}

}  // namespace belga::trace
