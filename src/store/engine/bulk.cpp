// Bulk loads and backups.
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

}  // namespace

void Engine::bulk_load(TableId table, const RecordSource& records) {
  const std::unique_lock lock = lock_for_writing();
  writer_->lock().lend();
  bool is_empty = false;
  if (table == TableId::main && !writer_->tree().catalogued.main_is_compressed)
    damage_in([&] { is_empty = !all_records(snapshot())(); });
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
  shrink_files(Shrinking::fully);
}

void Engine::load(Draft& draft, TableId table, const RecordSource& records) {
  catalog_->require(draft.version(), table);
  const RecordSource ascending = checked_ascending(records);
  while (const std::optional<Record> record = ascending()) {
    apply(draft, {Change::Kind::put, record->key, record->value, table});
  }
}

std::shared_ptr<View> Engine::snapshot() {
  return std::make_shared<View>(shared_from_this(), View::Kind::snapshot);
}

void Engine::backup(std::unique_ptr<storage::Volume> copy) {
  const std::string name = copy->name();
  const auto refuse = [&] { return Error(ErrorCode::invalid_argument, name + " already exists"); };
  const std::shared_ptr<View> state = snapshot();
  const Catalogued catalogued =
      state->in_version([](const Version& version) { return version.catalogued; });
  const auto in_new_store = [this, next = all_records(state), buffer = KeyBuffer()]() mutable {
    std::optional<Record> record = next();
    if (!record) return record;
    const auto [table, key] = keys_.split(record->key);
    record->key = KeySpace(new_escape_bytes).stored(table, key, buffer);
    return record;
  };
  if (copy->has_data()) throw refuse();
  Options options = options_;
  options.read_only = options.compress = false;
  options.memory_bytes = std::min<std::size_t>(options.memory_bytes, std::size_t{4} << 20);
  const std::shared_ptr<Engine> made = make(std::move(copy), options, limits_);
  if (!made->create(Creation::of_backup, in_new_store, catalogued)) throw refuse();
}

}  // namespace belga::store
