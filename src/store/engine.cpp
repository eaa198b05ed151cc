#include "store/engine.hpp"

#include "store/batch.hpp"
#include "store/scanner.hpp"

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

void Engine::require_writer() const {
  require_open();
  if (options_.read_only) throw Error(ErrorCode::read_only, volume_->name() + " is open read-only");
  if (pager_->is_called_back()) {
    throw Error(ErrorCode::invalid_argument, "a bulk load's source must not write to the store");
  }
}

std::unique_lock<std::mutex> Engine::lock_for_writing() {
  require_writer();
  std::unique_lock lock(pager_->writer_mutex());
  pager_->require_writable();
  return lock;
}

void Engine::write(std::string_view batch) {
  require_writer();
  if (!batch.empty()) queue_.submit(batch);
}

void Engine::apply(Transaction& transaction, std::string_view batch) {
  while (!batch.empty()) {
    const std::span<const Change> run = sorter_.take_run(batch);
    for (std::size_t i = 0; i < run.size(); ++i) {
      if (i + 1 < run.size()) tree_->expect_write(transaction, run[i + 1].key);
      apply(transaction, run[i]);
    }
  }
}

void Engine::apply(Transaction& transaction, const Change& change) {
  if (change.kind == Change::Kind::put) {
    tree_->put(transaction, change.key, change.value);
  } else if (change.kind == Change::Kind::erase) {
    tree_->erase(transaction, change.key);
  } else {
    Range range{std::string(change.key)};
    if (change.kind == Change::Kind::erase_range) range.to = change.value;
    tree_->erase(transaction, range);
  }
}

void Engine::commit(std::span<const std::string_view> batches) {
  const std::unique_lock lock = lock_for_writing();
  try {
    return try_commit(batches);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::disk_full) throw;
  }
  // A checkpoint needs no new space, and frees both the log and the pages that it replaces.
  checkpoint_locked();
  pager_->slots().trim_if_possible();
  returning_space_on_failure([&] { try_commit(batches); });
}

// A large write that fails would otherwise keep the disk full.
void Engine::returning_space_on_failure(const std::function<void()>& write) {
  try {
    write();
  } catch (...) {
    pager_->slots().allocate_from(0);
    // After a failed checkpoint, a header on the disk may name the pages that were written.
    if (!pager_->refuses_writes()) pager_->slots().trim_if_possible();
    throw;
  }
}

void Engine::try_commit(std::span<const std::string_view> batches) {
  std::uint64_t bytes = 0;
  for (const std::string_view batch : batches) bytes += batch.size();
  pager_->reclaim();
  Transaction transaction(*pager_);
  const std::uint64_t reads_before = pager_->counts().reads;
  for (const std::string_view batch : batches) apply(transaction, batch);
  // Recovery has to read the leaves that a range erase frees, even if they are in the pool now.
  const std::uint32_t leaves = pager_->tree().count(PageKind::leaf);
  const std::uint64_t freed = leaves - std::min(leaves, transaction.tree().count(PageKind::leaf));
  pages_read_by_writes_ += std::max(pager_->counts().reads - reads_before, freed);

  // The commit that would pass a limit is not logged, so the limits hold however large it is.
  if (bytes > limits_.log_bytes / 16 || journal_->pending_bytes() + bytes > limits_.log_bytes ||
      pages_read_by_writes_ > limits_.pages_read_by_writes) {
    return commit_by_checkpoint(transaction);
  }
  journal_->append(batches);
  if (options_.sync) journal_->sync();
  transaction.commit(Records::changed);
  tree_->committed();
}

void Engine::commit_by_checkpoint(Transaction& transaction) {
  transaction.commit_by_checkpoint();
  journal_->restart();
  pages_read_by_writes_ = 0;
  tree_->committed();
}

bool Engine::needs_checkpoint() const {
  return pager_->changed_since_checkpoint() || journal_->pending_bytes() > 0;
}

void Engine::checkpoint_locked() {
  if (!needs_checkpoint()) return;
  Transaction nothing(*pager_);
  commit_by_checkpoint(nothing);
}

void Engine::bulk_load(const RecordSource& records) {
  const std::unique_lock lock = lock_for_writing();
  const Pager::CallingBack calling_back(*pager_);

  const RecordSource ascending = checked_ascending(records);
  const bool is_empty = !all_records()();
  returning_space_on_failure([&] {
    Transaction transaction(*pager_);
    if (is_empty) {
      transaction.free_all();
      build_tree(transaction, tree_->directory(), ascending);
    } else {
      while (const std::optional<Record> record = ascending()) {
        tree_->put(transaction, record->key, record->value);
      }
    }
    commit_by_checkpoint(transaction);
  });
  pager_->slots().trim_if_possible();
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
  pager_->slots().allocate_from(first_page);
  returning_space_on_failure([&] {
    Transaction transaction(*pager_);
    transaction.free_all();
    build_tree(transaction, tree_->directory(), all_records());
    commit_by_checkpoint(transaction);
  });
  pager_->reclaim_after_readers();
}

// The tree is copied out of the way and then to the front. Each copy is an ordinary commit, so a
// crash at any point is safe, and readers go on.
void Engine::compact() {
  const std::unique_lock lock = lock_for_writing();
  checkpoint_locked();
  const std::uint64_t pages = pager_->tree().total_pages();
  rebuild_from(pages + pager_->slots().own_pages(pages));
  rebuild_from(0);
  pager_->slots().trim();
}

void Engine::sync() {
  require_open();
  if (options_.read_only) return;
  const std::unique_lock lock = lock_for_writing();
  journal_->sync();
}

void Engine::checkpoint() {
  const std::unique_lock lock = lock_for_writing();
  checkpoint_locked();
  pager_->slots().trim();
}

void Engine::empty_pool() {
  checkpoint();
  const std::unique_lock lock = lock_for_writing();
  pager_->pages().pool().clear();
}

Inspection Engine::inspect() {
  const Tree& index = tree();
  const std::lock_guard lock(pager_->writer_mutex());
  return store::inspect(*pager_, index);
}

IoStats Engine::io_stats() const {
  IoStats stats = detached_stats_;
  if (!is_open()) return stats;
  const storage::IoCounts pages = pager_->counts();
  const storage::IoCounts log = journal_->counts();
  stats.page_reads += pages.reads;
  stats.page_writes += pages.writes;
  stats.log_bytes += log.writes;
  stats.syncs += pages.syncs + log.syncs;
  return stats;
}

bool Engine::is_direct() const {
  require_open();
  return pager_->device().direct();
}

std::uint64_t Engine::file_bytes() const {
  require_open();
  return pager_->device().size();
}

}  // namespace belga::store
