// Turning batches into drafts, and choosing how each reaches the disk.
#include "store/engine/engine.hpp"

namespace belga::store {

void Engine::write(std::string_view batch) {
  require_writer();
  if (!batch.empty()) queue_.submit(batch);
}

void Engine::apply(Draft& draft, std::string_view batch) {
  KeyBuffer buffer;
  while (!batch.empty()) {
    const std::span<const Change> run = sorter_.take_run(batch);
    for (std::size_t i = 0; i < run.size(); ++i) {
      if (i + 1 < run.size()) {
        tree_->expect_write(draft, keys_.stored(run[i + 1].table, run[i + 1].key, buffer));
      }
      apply(draft, run[i]);
    }
  }
}

void Engine::apply(Draft& draft, const Change& change) {
  // What is in the log was checked when it was written.
  if (!is_replaying_) catalog_->require(draft.version(), change.table);
  KeyBuffer buffer;
  if (change.kind == Change::Kind::put) {
    tree_->put(draft, keys_.stored(change.table, change.key, buffer), change.value);
  } else if (change.kind == Change::Kind::erase) {
    tree_->erase(draft, keys_.stored(change.table, change.key, buffer));
  } else {
    tree_->erase(draft, keys_.stored(change.table, change.range()));
  }
  if (change.table != TableId::catalog) return;
  draft.tree().has_tables = true;
  catalog_->note_change(draft.tree());
}

void Engine::commit(std::span<const std::string_view> batches) {
  const std::unique_lock lock = lock_for_writing();
  try {
    return try_commit(batches);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::disk_full) throw;
  }
  // A checkpoint needs no new space, and frees both the log and the pages that it replaces.
  writer_->checkpoint();
  writer_->slots().trim_if_possible();
  returning_space_on_failure([&] { try_commit(batches); });
}

// A large write that fails would otherwise keep the disk full.
void Engine::return_space() noexcept {
  writer_->slots().allocate_from(0);
  // After a failed checkpoint, a header on the disk may name the pages that were written.
  if (!writer_->refuses_writes()) writer_->slots().trim_if_possible();
}

void Engine::returning_space_on_failure(const std::function<void()>& write) {
  try {
    write();
  } catch (...) {
    return_space();
    throw;
  }
}

void Engine::try_commit(std::span<const std::string_view> batches) {
  writer_->reclaim();
  Draft draft(*writer_);
  const std::uint64_t reads_before = pager_->pages_read();
  for (const std::string_view batch : batches) apply(draft, batch);
  commit_within_limits(draft, batches, reads_before);
}

void Engine::commit_within_limits(Draft& draft, std::span<const std::string_view> batches,
                                  std::uint64_t reads_before) {
  std::uint64_t bytes = 0;
  for (const std::string_view batch : batches) bytes += batch.size();
  // Recovery may have to read the leaves that a range erase frees, even if they are in the pool
  // now.
  const std::uint32_t leaves = writer_->tree().count(PageKind::leaf);
  const std::uint64_t freed = leaves - std::min(leaves, draft.tree().count(PageKind::leaf));
  if (writer_->log_bytes() == 0) pages_read_by_writes_ = 0;
  pages_read_by_writes_ += std::max(pager_->pages_read() - reads_before, freed);

  // The commit that would pass a limit is not logged, so the limits hold however large it is.
  const bool fits_log = bytes <= limits_.log_bytes / 16 &&
                        writer_->log_bytes() + bytes <= limits_.log_bytes &&
                        pages_read_by_writes_ <= limits_.pages_read_by_writes;
  commit(draft, fits_log ? writer_->route_for(options_.sync) : Route::checkpoint, batches);
}

void Engine::commit(Draft& draft, Route route, std::span<const std::string_view> batches) {
  writer_->commit(draft, route, Records::changed, batches);
  tree_->committed();
}

void Engine::sync() {
  require_open();
  if (options_.read_only) return;
  const std::unique_lock lock = lock_for_writing();
  writer_->sync();
}

void Engine::checkpoint() {
  const std::unique_lock lock = lock_for_writing();
  writer_->checkpoint();
  writer_->slots().trim();
}

void Engine::empty_pool() {
  checkpoint();
  const std::unique_lock lock = lock_for_writing();
  pager_->pool().clear();
}

}  // namespace belga::store
