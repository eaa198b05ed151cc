#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/load/record_sorter.hpp"
#include "cli/output.hpp"
#include "cli/store_target.hpp"
#include "cli/trace_source.hpp"
#include "trace/records/records.hpp"
#include "trace/text.hpp"

namespace belga::cli {
namespace {

struct LoadArguments {
  StoreTarget store;
  std::string path;
  trace::ReadOptions how;
  std::optional<std::uint64_t> batch;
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
    if (existed_ || !db_ || db_->scan().valid()) return;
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

std::string load_in_batches(const LoadArguments& a, trace::Input& input) {
  LoadTarget target(a.store);
  input.be_impatient();
  const auto reader = trace::open_records(input, a.how);
  Progress progress("loading", 0, "record");
  WriteBatch batch;
  std::uint64_t committed = 0;
  try {
    std::uint64_t read = 0;
    for (Record record; reader->next(record);) {
      batch.put(record.key, record.value);
      if (++read % *a.batch != 0) continue;
      target.db().write(batch);
      batch.clear();
      progress.show(committed = read);
    }
    target.db().write(batch);
    committed = read;
  } catch (const Error& error) {
    throw Error(
        error.code(),
        error.what() + (" (committed before that: " + trace::count_of(committed, "record") + ")"));
  }
  target.db().close();
  return trace::count_of(committed, "record");
}

std::string load_at_once(const LoadArguments& a, trace::Input& input) {
  // The sorter and the store work together at the end, so they share the budget.
  constexpr std::size_t least_store_bytes = 1 << 20;
  StoreTarget store = a.store;
  const std::size_t budget = store.options.memory_bytes;
  store.options.memory_bytes = std::max(budget / 4, std::min(budget, least_store_bytes));
  LoadTarget target(store);
  RecordSorter sorter(budget - store.options.memory_bytes, a.scratch_directory);

  std::uint64_t read = 0;
  {
    Progress progress("reading", 0, "record");
    const auto reader = trace::open_records(input, a.how);
    for (Record record; reader->next(record);) {
      sorter.add(record);
      if (++read % records_between_progress == 0) progress.show(read);
    }
    sorter.finish();
  }
  std::uint64_t keys = 0;
  try {
    Progress progress("loading", read, "record");
    target.db().bulk_load([&] {
      const std::optional<Record> record = sorter.next();
      if (record && ++keys % records_between_progress == 0) progress.show(keys);
      return record;
    });
  } catch (...) {
    target.remove_if_new();
    throw;
  }
  target.db().close();
  return trace::count_of(read, "record") +
         (keys == read ? "" : " with " + trace::count_of(keys, "distinct key"));
}

Exit run_load(const LoadArguments& arguments) {
  if (arguments.batch == 0U) refuse("--batch must be at least 1");
  trace::Input input = trace::Input::open(arguments.path);
  const auto load = arguments.batch ? load_in_batches : load_at_once;
  tell_notes(input, load(arguments, input));
  return Exit::success;
}

}  // namespace

void add_load(Command& program) {
  const auto a = std::make_shared<LoadArguments>();
  Command command = program.subcommand("load", "Store the records of a file, creating the store");
  a->store.add_creation_options(command);
  command.text("FILE", "", a->path, "In any order, plain or compressed; - is standard input");
  command.count("--batch", a->batch, "Commit every N records in file order, and not all at once");
  command.text("--scratch", "DIR", a->scratch_directory, "Where the sort happens; default $TMPDIR");
  command.group("Reading the file");
  command.text("--format", "NAME", a->how.format, "Overrides detection: tsv, csv, jsonl, mdb");
  add_text_options(command, a->how);
  command.footer("The last record for a key wins. Without --batch, a bad line changes nothing.");
  command.on_run([a] { return run_load(*a); });
}

}  // namespace belga::cli
