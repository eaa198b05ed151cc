// The calls that build a whole tree: bulk loads, compaction and backups.
#include "store/engine/engine.hpp"
#include "store/engine/scanner.hpp"

namespace belga::store {
namespace {

// Passes records on, and refuses one that is too long or not after its predecessor.
RecordSource checked_ascending(const RecordSource& records) {
  return [&records, previous = std::string(), count = std::uint64_t{0}]() mutable {
    const std::optional<Record> record = records();
    if (!record) return record;
    check_record_limits(record->key, record->value);
    if (++count > 1 && record->key <= previous) {
      throw Error(ErrorCode::invalid_argument,
                  "a bulk load needs strictly ascending keys, and record " + std::to_string(count) +
                      " is out of order");
    }
    previous.assign(record->key);
    return record;
  };
}

RecordSource in_table(const KeySpace& keys, TableId table, RecordSource records) {
  return [keys, table, records = std::move(records), buffer = KeyBuffer()]() mutable {
    std::optional<Record> record = records();
    if (record) record->key = keys.stored(table, record->key, buffer);
    return record;
  };
}

// Of all tables, with their stored keys.
RecordSource all_records(std::shared_ptr<View> snapshot) {
  const auto scanner = std::make_shared<Scanner>(std::move(snapshot), std::nullopt, Range{});
  return [scanner]() -> std::optional<Record> {
    if (Record record; scanner->quick_next(record)) return record;
    const Record* record = scanner->next();
    return record != nullptr ? std::optional(*record) : std::nullopt;
  };
}

}  // namespace

void Engine::bulk_load(TableId table, const RecordSource& records) {
  const std::unique_lock lock = lock_for_writing();
  writer_->lock().lend();
  bool is_empty = false;
  if (table == TableId::main) damage_in([&] { is_empty = !all_records(snapshot())(); });
  returning_space_on_failure([&] {
    Draft draft(*writer_);
    if (is_empty) {
      draft.free_all();
      build_tree(draft, tree_->directory(), in_table(keys_, table, checked_ascending(records)));
    } else {
      load(draft, table, records);
    }
    commit(draft, Route::checkpoint);
  });
  writer_->slots().trim_if_possible();
}

void Engine::load(Draft& draft, TableId table, const RecordSource& records) {
  catalog_->require(draft.version(), table);
  const RecordSource stored = in_table(keys_, table, checked_ascending(records));
  while (const std::optional<Record> record = stored())
    tree_->put(draft, record->key, record->value);
}

std::shared_ptr<View> Engine::snapshot() {
  return std::make_shared<View>(shared_from_this(), View::Kind::snapshot);
}

void Engine::rebuild_from(std::uint32_t first_page) {
  returning_space_on_failure([&] {
    writer_->slots().allocate_from(first_page);
    Draft draft(*writer_);
    draft.free_all();
    build_tree(draft, tree_->directory(), all_records(snapshot()));
    commit(draft, Route::checkpoint);
  });
  writer_->reclaim_after_readers();
}

// The tree is copied out of the way and then to the front. Each copy is an ordinary commit, so a
// crash at any point is safe, and readers go on.
void Engine::compact() {
  const std::unique_lock lock = lock_for_writing();
  writer_->checkpoint();
  const std::uint64_t pages = writer_->tree().total_pages();
  rebuild_from(pages + writer_->slots().own_pages(pages));
  rebuild_from(0);
  writer_->slots().trim();
}

void Engine::backup(std::unique_ptr<storage::Volume> copy) {
  const std::string name = copy->name();
  const auto refuse = [&] { return Error(ErrorCode::invalid_argument, name + " already exists"); };
  const std::shared_ptr<View> state = snapshot();
  const bool has_tables =
      state->in_version([](const Version& version) { return version.has_tables; });
  const auto in_new_store = [this, next = all_records(state), buffer = KeyBuffer()]() mutable {
    std::optional<Record> record = next();
    if (!record) return record;
    const auto [table, key] = keys_.split(record->key);
    record->key = KeySpace(new_escape_bytes).stored(table, key, buffer);
    return record;
  };
  if (copy->has_data()) throw refuse();
  Options options = options_;
  options.read_only = false;
  options.memory_bytes = std::min<std::size_t>(options.memory_bytes, std::size_t{4} << 20);
  if (!make(std::move(copy), options, limits_)->create(in_new_store, has_tables)) throw refuse();
}

}  // namespace belga::store
