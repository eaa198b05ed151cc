// tables, stat, check, compact and backup: the commands on a store as a whole.
#include <cmath>
#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/output.hpp"
#include "cli/store_target.hpp"

namespace belga::cli {
namespace {

struct UpkeepArguments {
  StoreTarget store;
  bool json = false;
  std::string copy;
  std::optional<bool> compress;
};

Exit run_tables(const UpkeepArguments& a) {
  for (const std::string& name : a.store.open_to_read().tables()) print(escaped(name) + "\n");
  return Exit::success;
}

Exit run_stat(const UpkeepArguments& a) {
  const Db db = a.store.open_to_read();
  Stats found;
  try {
    found = db.stats(a.store.table.value_or(""));
  } catch (const Error& error) {
    if (error.code() != ErrorCode::corruption) throw;
    throw Error(error.code(), error.what() + std::string(" (belga check lists all damage)"));
  }
  Figures figures{{"index", index_names[static_cast<std::size_t>(found.index)]},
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

// A sound store is read once. Only a damaged one is read again, for the list of its problems.
std::vector<std::string> check_and_sum_up(const Db& db) {
  try {
    const Stats found = db.stats();
    std::uint64_t records = found.records;
    for (const std::string& name : db.tables()) records += db.table(name).count();
    print("ok: " + count_of(records, "record") + " in " +
          count_of(found.leaf_pages + found.upper_pages + found.overflow_pages, "page") + "\n");
    return {};
  } catch (const Error& error) {
    if (error.code() != ErrorCode::corruption) throw;
    const std::vector<std::string> problems = db.check();
    return problems.empty() ? std::vector<std::string>{error.what()} : problems;
  }
}

Exit run_check(const UpkeepArguments& a) {
  std::vector<std::string> problems;
  try {
    problems = check_and_sum_up(a.store.open_to_read());
  } catch (const Error& error) {
    if (error.code() != ErrorCode::corruption) throw;
    problems.emplace_back(error.what());
  }
  for (const std::string& problem : problems) print(text::printable(problem) + "\n");
  return problems.empty() ? Exit::success : Exit::no;
}

Exit run_compact(const UpkeepArguments& a) {
  if (a.store.table && !a.compress) refuse("--table goes with --compress or --no-compress");
  Db db = a.store.open_to_write();
  const std::uint64_t before = std::filesystem::file_size(a.store.path);
  a.compress ? db.compact_with({*a.compress, a.store.table}) : db.compact();
  const std::uint64_t after = std::filesystem::file_size(a.store.path);
  db.close();
  tell(a.store.path + ": from " + with_commas(before) + " to " + count_of(after, "byte"));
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
