// scan and dump: the commands that print records.
#include <limits>
#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/output.hpp"
#include "cli/store_target.hpp"
#include "trace/escape.hpp"
#include "trace/records/records.hpp"
#include "trace/text.hpp"

namespace belga::cli {
namespace {

enum class DumpFormat { tsv, mdb };

struct ScanArguments {
  StoreTarget store;
  std::string from;
  std::optional<std::string> to;
  std::string prefix;
  bool reverse = false;
  std::uint64_t limit = std::numeric_limits<std::uint64_t>::max();
  bool keys_only = false;
  DumpFormat format = DumpFormat::tsv;
};

Range range_of(const ScanArguments& a) {
  Range range = Range::prefix(a.store.bytes_of(a.prefix));
  range.from = std::max(range.from, a.store.bytes_of(a.from));
  if (a.to) {
    const std::string to = a.store.bytes_of(*a.to);
    range.to = std::min(to, range.to.value_or(to));
  }
  return range;
}

Exit run_scan(const ScanArguments& a) {
  const Db db = a.store.open_to_read();
  Cursor cursor = db.scan(range_of(a));
  if (a.reverse) cursor.seek_last();
  std::string lines;
  for (std::uint64_t left = a.limit; left != 0 && cursor.valid();) {
    if (a.keys_only) {
      trace::append_escaped(lines, cursor.key());
      lines += '\n';
    } else {
      trace::append_tsv(lines, {cursor.key(), cursor.value()});
    }
    print_if_long(lines);
    if (--left != 0) a.reverse ? cursor.previous() : cursor.next();
  }
  print(lines);
  return Exit::success;
}

// A first pass sizes LMDB's map, and finds a key that it would refuse before anything is printed.
Exit run_mdb_dump(const StoreTarget& store) {
  const Db db = store.open_to_read();
  std::uint64_t records = 0;
  std::uint64_t bytes = 0;
  for (const Record record : db.scan()) {
    if (record.key.empty() || record.key.size() > trace::max_mdb_key_bytes) {
      throw Error(ErrorCode::limit_exceeded, "LMDB takes keys of 1 to " +
                                                 trace::count_of(trace::max_mdb_key_bytes, "byte") +
                                                 ", and " + trace::excerpt(record.key) + " has " +
                                                 std::to_string(record.key.size()));
    }
    ++records;
    bytes += record.key.size() + record.value.size();
  }
  std::string lines = trace::mdb_header(records, bytes);
  for (const Record record : db.scan()) {
    trace::append_mdb(lines, record);
    print_if_long(lines);
  }
  print(lines += trace::mdb_footer);
  return Exit::success;
}

}  // namespace

void add_scan(Command& program) {
  const auto a = std::make_shared<ScanArguments>();
  Command command = program.subcommand("scan", "Print a range of records as KEY<TAB>VALUE");
  a->store.add_options(command);
  command.text("--from", "KEY", a->from, "Start at this key");
  command.text("--to", "KEY", a->to, "Stop before this key");
  command.text("--prefix", "P", a->prefix, "Only keys that start so");
  command.flag("--reverse", a->reverse, "The same range, from its last key down");
  command.count("--limit", a->limit, "At most this many");
  command.flag("--keys-only", a->keys_only, "Leave out the values");
  a->store.add_escaped_flag(command, "KEY and P");
  command.on_run([a] { return run_scan(*a); });
}

void add_dump(Command& program) {
  const auto a = std::make_shared<ScanArguments>();
  Command command = program.subcommand("dump", "Print every record, for load or mdb_load");
  a->store.add_options(command);
  command.choice<DumpFormat>("--format", {"tsv", "mdb"}, a->format, "Default tsv");
  command.on_run(
      [a] { return a->format == DumpFormat::mdb ? run_mdb_dump(a->store) : run_scan(*a); });
}

}  // namespace belga::cli
