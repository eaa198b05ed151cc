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

}  // namespace

void Engine::bulk_load(const RecordSource& records) {
  const std::shared_ptr<Engine> outlives_the_db = shared_from_this();  // The source may exit.
  const std::unique_lock lock = lock_for_writing();
  const Writer::CallingBack calling_back(*writer_);

  const RecordSource ascending = checked_ascending(records);
  bool is_empty = false;
  damage_in([&] { is_empty = !all_records()(); });
  returning_space_on_failure([&] {
    Draft draft(*writer_);
    if (is_empty) {
      draft.free_all();
      build_tree(draft, tree_->directory(), ascending);
    } else {
      while (const std::optional<Record> record = ascending()) {
        tree_->put(draft, record->key, record->value);
      }
    }
    commit(draft, Route::checkpoint);
  });
  writer_->slots().trim_if_possible();
}

RecordSource Engine::all_records() {
  require_open();
  const auto scanner = std::make_shared<Scanner>(
      shared_from_this(), std::make_shared<View>(shared_from_this()), Range{});
  return [scanner]() -> std::optional<Record> {
    if (const Item* item = scanner->quick_next()) return Record{item->key, item->payload};
    const Record* record = scanner->next();
    return record != nullptr ? std::optional(*record) : std::nullopt;
  };
}

void Engine::rebuild_from(std::uint32_t first_page) {
  returning_space_on_failure([&] {
    writer_->slots().allocate_from(first_page);
    Draft draft(*writer_);
    draft.free_all();
    build_tree(draft, tree_->directory(), all_records());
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
  const RecordSource records = all_records();
  if (copy->has_data()) throw refuse();
  Options options = options_;
  options.read_only = false;
  options.memory_bytes = std::min<std::size_t>(options.memory_bytes, std::size_t{4} << 20);
  if (!make(std::move(copy), options, limits_)->create(records)) throw refuse();
}

}  // namespace belga::store
