// tables, stat, check, compact and backup: the commands on a store as a whole.
#include <cmath>
#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/output.hpp"
#include "cli/store_target.hpp"
#include "store/access.hpp"
#include "trace/escape.hpp"
#include "trace/text.hpp"

namespace belga::cli {
namespace {

struct UpkeepArguments {
  StoreTarget store;
  bool json = false;
  std::string copy;
  std::optional<bool> compress;
};

store::Inspection inspect_store(const StoreTarget& target) {
  const Db db = target.open_to_read();
  return store::Access::engine(db).inspect(store::Access::table_id(target.table_in(db)));
}

Exit run_tables(const UpkeepArguments& a) {
  for (const std::string& name : a.store.open_to_read().tables())
    print(trace::escaped(name) + "\n");
  return Exit::success;
}

Exit run_stat(const UpkeepArguments& a) {
  const store::Inspection found = inspect_store(a.store);
  if (!found.problems.empty()) {
    throw Error(ErrorCode::corruption, found.problems[0] + " (belga check lists all damage)");
  }
  Figures figures{{"index", std::string(store::index_name(found.index))},
                  {"format_version", std::uint64_t{found.format_version}},
                  {"page_size", found.page_bytes},
                  {"file_bytes", found.file_bytes},
                  {"tables", found.tables},
                  {"records", found.records},
                  {"key_bytes", found.key_bytes},
                  {"value_bytes", found.value_bytes},
                  {"leaf_pages", found.leaf_pages},
                  {"upper_pages", found.upper_pages},
                  {"overflow_pages", found.overflow_pages},
                  {"free_pages", found.free_pages},
                  {"leaf_fill", found.leaf_fill}};
  figures.push_back({"compression", std::string(found.is_compressed ? "zstd" : "none")});
  figures.push_back({"stored_value_bytes", found.stored_value_bytes});
  figures.push_back({"compression_ratio",
                     found.value_bytes == 0
                         ? 1.0
                         : static_cast<double>(found.stored_value_bytes) / found.value_bytes});
  for (const auto& [name, value] : found.figures) {
    figures.push_back({name, value});
    if (!name.ends_with("fill") && value == std::floor(value)) {
      figures.back().value = static_cast<std::uint64_t>(value);
    }
  }
  print_figures(figures, a.json);
  return Exit::success;
}

Exit run_check(const UpkeepArguments& a) {
  store::Inspection found;
  try {
    found = inspect_store(a.store);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::corruption) throw;
    found.problems.emplace_back(error.what());
  }
  for (const std::string& problem : found.problems) print(trace::printable(problem) + "\n");
  if (!found.problems.empty()) return Exit::no;
  print("ok: " + trace::count_of(found.records_in_all_tables, "record") + " in " +
        trace::count_of(found.leaf_pages + found.upper_pages + found.overflow_pages, "page") +
        "\n");
  return Exit::success;
}

Exit run_compact(const UpkeepArguments& a) {
  if (a.store.table && !a.compress) refuse("--table goes with --compress or --no-compress");
  Db db = a.store.open_to_write();
  const std::uint64_t before = store::Access::engine(db).file_bytes();
  a.compress ? db.compact_with({*a.compress, a.store.table}) : db.compact();
  const std::uint64_t after = store::Access::engine(db).file_bytes();
  db.close();
  tell(a.store.path + ": from " + trace::with_commas(before) + " to " +
       trace::count_of(after, "byte"));
  return Exit::success;
}

Exit run_backup(const UpkeepArguments& a) {
  a.store.open_to_read().backup(a.copy);
  return Exit::success;
}

}  // namespace

void add_tables(Command& program) {
  const auto a = std::make_shared<UpkeepArguments>();
  Command command = program.subcommand("tables", "List a store's named tables");
  a->store.add_options(command);
  command.on_run([a] { return run_tables(*a); });
}

void add_stat(Command& program) {
  const auto a = std::make_shared<UpkeepArguments>();
  Command command = program.subcommand("stat", "Describe a store");
  a->store.add_options(command);
  a->store.add_table_option(command);
  command.flag("--json", a->json, "Print one JSON object");
  command.on_run([a] { return run_stat(*a); });
}

void add_check(Command& program) {
  const auto a = std::make_shared<UpkeepArguments>();
  Command command = program.subcommand("check", "Verify every live page; status 1 on damage");
  a->store.add_options(command);
  command.on_run([a] { return run_check(*a); });
}

void add_compact(Command& program) {
  const auto a = std::make_shared<UpkeepArguments>();
  Command command = program.subcommand("compact", "Repack a store and return its free space");
  a->store.add_options(command);
  command.flag("--compress", "Compress every table, with a new dictionary",
               [a] { a->compress = true; });
  command.flag("--no-compress", "Store every table's values as they are",
               [a] { a->compress = false; });
  a->store.add_table_option(command);
  command.on_run([a] { return run_compact(*a); });
}

void add_backup(Command& program) {
  const auto a = std::make_shared<UpkeepArguments>();
  Command command = program.subcommand("backup", "Copy a store, even beside its writer");
  a->store.add_options(command);
  command.text("COPY", "", a->copy, "The new file, which must not exist");
  command.on_run([a] { return run_backup(*a); });
}

}  // namespace belga::cli
