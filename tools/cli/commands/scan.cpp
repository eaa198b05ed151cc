#include <limits>
#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/output.hpp"
#include "cli/store_target.hpp"

namespace belga::cli {
namespace {

struct ScanArguments {
  StoreTarget store;
  std::string from;
  std::optional<std::string> to;
  std::string prefix;
  bool reverse = false;
  std::uint64_t limit = std::numeric_limits<std::uint64_t>::max();
  bool keys_only = false;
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
  const Table table = a.store.table_in(db);
  Cursor cursor = a.keys_only ? table.key_cursor(range_of(a)) : table.cursor(range_of(a));
  a.reverse ? cursor.seek_last() : cursor.seek_first();
  std::string lines;
  for (std::uint64_t left = a.limit; left != 0 && cursor.valid();) {
    text::append_escaped(lines, cursor.key());
    if (!a.keys_only) text::append_escaped(lines += '\t', cursor.value());
    lines += '\n';
    print_if_long(lines);
    if (--left != 0) a.reverse ? cursor.previous() : cursor.next();
  }
  print(lines);
  return Exit::success;
}

}  // namespace

void add_scan(Command& program) {
  const auto a = std::make_shared<ScanArguments>();
  Command command = program.subcommand("scan", "Print a range of records as KEY<TAB>VALUE");
  a->store.add_options(command);
  a->store.add_table_option(command);
  command.text("--from", "KEY", a->from, "Start at this key");
  command.text("--to", "KEY", a->to, "Stop before this key");
  command.text("--prefix", "P", a->prefix, "Only keys that start so");
  command.flag("--reverse", a->reverse, "The same range, from its last key down");
  command.count("--limit", a->limit, "At most this many");
  command.flag("--keys-only", a->keys_only, "Leave out the values");
  a->store.add_escaped_flag(command, "KEY and P");
  command.on_run([a] { return run_scan(*a); });
}

}  // namespace belga::cli
