#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/load/destinations.hpp"
#include "cli/load/record_sorter.hpp"
#include "cli/output.hpp"
#include "cli/store_target.hpp"
#include "cli/trace_source.hpp"

namespace belga::cli {
namespace {

struct LoadArguments {
  StoreTarget store;
  std::string path;
  trace::ReadOptions how;
  std::optional<std::uint64_t> batch;
  bool keep_names = false;
  std::filesystem::path scratch_directory;
};

constexpr std::uint64_t records_between_progress = 4096;

// An existing store is opened at once, so that a locked or foreign file shows before a long read.
// A new one is created only when there is something to commit.
class LoadTarget {
 public:
  explicit LoadTarget(StoreTarget target) : target_(std::move(target)) {
    std::error_code ignored;
    existed_ = std::filesystem::exists(std::filesystem::symlink_status(target_.path, ignored));
    if (existed_) {
      db();
    } else {
      target_.check_creation_options();
    }
  }

  Db& db() {
    if (!db_) db_ = target_.open_or_create();
    return *db_;
  }

  // Done while the lock is held. The store is empty unless another process made it meanwhile.
  void remove_if_new() {
    if (existed_ || !db_ || db_->options().shared_writers) return;
    if (db_->keys().valid() || !db_->tables().empty()) return;
    std::error_code ignored;
    std::filesystem::remove(target_.path, ignored);
    try {
      db_->close();
    } catch (const Error&) {
      // It only says that the file is gone.
    }
  }

 private:
  StoreTarget target_;
  bool existed_;
  std::optional<Db> db_;
};

// Whether a dump goes on after its first database. A pipe cannot be read twice to find out.
bool has_several_databases(const LoadArguments& a) {
  std::error_code ignored;
  if (a.path == "-" || !std::filesystem::is_regular_file(a.path, ignored)) return false;
  RecordFile file(a.path, a.how);
  try {
    for (Record record; file.next(record) && file.databases().size() == 1;) {
    }
  } catch (const Error&) {
    // The load will get as far, and say so then.
  }
  return file.databases().size() > 1;
}

void load_in_batches(const LoadArguments& a) {
  LoadTarget target(a.store);
  RecordFile file(a.path, a.how, /*is_live=*/true);
  const bool is_named = !file.databases().empty() && !file.databases()[0].empty();
  const bool keep_names = a.keep_names || (is_named && !a.store.table && has_several_databases(a));
  Destinations destinations(a.store, keep_names, file);
  Progress progress("record");
  std::optional<Transaction> batch;
  std::vector<Table> tables;  // Of that batch.
  const auto open_tables = [&] {
    if (!batch) batch = target.db().transaction();
    const std::vector<std::string> names = destinations.tables();
    if (names.size() > 1 && is_named && !keep_names) {
      refuse("the dump holds several databases; with --batch and a pipe, say so with --tables");
    }
    while (tables.size() < names.size())
      tables.push_back(a.store.create_table(*batch, names[tables.size()]));
  };
  const std::string name = a.path == "-" ? "standard input: " : a.path + ": ";
  std::size_t warned = 0;  // A pipe may never end, so a doubt is told when its batch is stored.
  const auto commit = [&] {
    open_tables();
    std::exchange(batch, std::nullopt)->commit();
    while (warned < file.warnings().size()) warn(name + file.warnings()[warned++]);
    tables.clear();
  };
  std::uint64_t committed = 0;
  try {
    std::uint64_t read = 0;
    for (Record record; file.next(record);) {
      if (destinations.current() >= tables.size()) open_tables();
      tables[destinations.current()].put(record.key, record.value);
      if (++read % *a.batch != 0) continue;
      commit();
      progress.show("loading", committed = read);
    }
    commit();
    committed = read;
  } catch (const Error& error) {
    batch.reset();
    if (committed == 0) target.remove_if_new();
    throw Error(error.code(),
                error.what() + (" (committed before that: " + count_of(committed, "record") + ")"));
  }
  target.db().close();
  tell_of_file(a.path, count_of(committed, "record"), file.notes(), {});
}

std::string place_prefix(std::size_t place) {
  const std::uint32_t big_endian = __builtin_bswap32(place);
  return {reinterpret_cast<const char*>(&big_endian), sizeof big_endian};
}

void load_at_once(const LoadArguments& a) {
  // The sorter and the store work together at the end, so they share the budget.
  constexpr std::size_t least_store_bytes = 1 << 20;
  StoreTarget store = a.store;
  const std::size_t budget = store.options.memory_bytes;
  store.options.memory_bytes = std::max(budget / 4, std::min(budget, least_store_bytes));
  LoadTarget target(store);
  RecordFile file(a.path, a.how);
  RecordSorter sorter(budget - store.options.memory_bytes, a.scratch_directory);

  // A dump's keys are sorted behind the place of their table.
  std::uint64_t read = 0;
  std::size_t place_bytes = 0;
  std::vector<std::string> tables;
  {
    Progress progress("record");
    Destinations destinations(a.store, a.keep_names, file);
    place_bytes = file.databases().empty() ? 0 : sizeof(std::uint32_t);
    std::string key;
    for (Record record; file.next(record);) {
      if (place_bytes > 0) record.key = (key = place_prefix(destinations.current())) += record.key;
      sorter.add(record);
      if (++read % records_between_progress == 0) progress.show("reading", read);
    }
    tables = destinations.tables();
    sorter.finish();
  }
  std::uint64_t keys = 0;
  try {
    Progress progress("record");
    std::optional<Record> ahead = sorter.next();
    bool is_used = false;
    const auto load = [&](Table table, std::size_t place) {
      table.bulk_load(
          [&, prefix = place_prefix(place).substr(0, place_bytes)]() -> std::optional<Record> {
            if (std::exchange(is_used, false)) ahead = sorter.next();
            if (!ahead || !ahead->key.starts_with(prefix)) return std::nullopt;
            is_used = true;
            if (++keys % records_between_progress == 0) progress.show("loading", keys, read);
            return Record{ahead->key.substr(place_bytes), ahead->value};
          });
    };
    if (tables == std::vector<std::string>{""}) {
      a.store.note_if_plain(target.db(), "");
      load(target.db(), 0);
    } else {
      Transaction all = target.db().transaction();
      for (std::size_t place = 0; place < tables.size(); ++place) {
        load(a.store.create_table(all, tables[place]), place);
      }
      all.commit();
    }
  } catch (...) {
    target.remove_if_new();
    throw;
  }
  target.db().close();
  const std::string content = count_of(read, "record") +
                              (keys == read ? "" : " with " + count_of(keys, "distinct key")) +
                              (tables.size() > 1 ? " in " + count_of(tables.size(), "table") : "");
  tell_of_file(a.path, content, file.notes(), file.warnings());
}

Exit run_load(const LoadArguments& arguments) {
  if (arguments.batch == 0U) refuse("--batch must be at least 1");
  if (arguments.keep_names && arguments.store.table) refuse("give --table or --tables, not both");
  arguments.batch ? load_in_batches(arguments) : load_at_once(arguments);
  return Exit::success;
}

}  // namespace

void add_load(Command& program) {
  const auto a = std::make_shared<LoadArguments>();
  Command command = program.subcommand("load", "Store the records of a file, creating the store");
  a->store.add_creation_options(command);
  command.text("FILE", "", a->path, "In any order, plain or compressed; - is standard input");
  a->store.add_table_option(command);
  command.flag("--tables", a->keep_names, "A dump of one named LMDB database makes a table too");
  command.count("--batch", a->batch, "Commit every N records in file order, and not all at once");
  command.text("--scratch", "DIR", a->scratch_directory, "Where the sort happens; default $TMPDIR");
  command.group("Reading the file");
  command.text("--format", "NAME", a->how.format, "Overrides detection: tsv, csv, jsonl, mdb, ldb");
  add_text_options(command, a->how);
  command.flag("--whole-row", "The value is the whole JSON document or CSV row",
               [a] { a->how.value_column = "*"; });
  command.flag("--escapes", R"(Decode \t, \n, \r, \\ and \xHH, as tsv does by default)",
               [a] { a->how.escapes = true; });
  command.flag("--no-escapes", "Keep backslashes as they are", [a] { a->how.escapes = false; });
  command.flag("--trim", "Drop the spaces around keys and values", [a] { a->how.trim = true; });
  command.flag("--no-trim", "Keep them", [a] { a->how.trim = false; });
  command.footer("The last record for a key wins. Without --batch, a bad line changes nothing.");
  command.on_run([a] { return run_load(*a); });
}

}  // namespace belga::cli
