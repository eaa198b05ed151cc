// Turning batches into drafts, and choosing how each reaches the disk.
#include "store/engine/engine.hpp"

namespace belga::store {

void Engine::write(std::string_view batch) {
  require_writer();
  if (batch.empty() || (!options_.sync && try_in_place(batch))) return;
  queue_.submit(batch);
}

bool Engine::try_in_place(std::string_view batch) {
  std::string_view rest = batch;
  const Change change = take_change(rest);
  if (!rest.empty() || change.kind != Change::Kind::put || change.table == TableId::catalog)
    return false;
  const std::unique_lock lock(writer_->lock(), std::try_to_lock);
  if (!lock || writer_->refuses_writes() || writer_->route_for(false) != Route::log) return false;
  const TreeState& tree = writer_->tree();
  if (catalog_->require(tree.version(writer_->generation()), change.table)) return false;
  CommitLoad load = load_of(tree);
  load.record_bytes = storage::LogWriter::most_framing_bytes + batch.size();
  if (!plan_commit(limits_, load).is_plain()) return false;
  KeyBuffer buffer;
  // On a full disk the general path can make room.
  bool is_done = false;
  full_disk_in([&] {
    is_done =
        tree_->put_in_place(keys_.stored(change.table, change.key, buffer), change.value, batch);
  });
  return is_done;
}

// Reads the leaves of the first changes together, where that helps. Returns how many need no more.
std::size_t Engine::fetch_for(Draft& draft, std::span<const Change> changes) {
  const std::size_t limit = changes.size() > 1 ? tree_->fetch_limit(draft) : 0;
  if (limit < 2) return changes.size();
  std::vector<std::string> keys;
  for (const Change& change : changes.first(std::min(limit, changes.size()))) {
    keys.push_back(keys_.stored(change.table, change.key));
  }
  tree_->expect_writes(draft, keys);
  return keys.size();
}

void Engine::apply(Draft& draft, std::string_view batch) {
  KeyBuffer buffer;
  while (!batch.empty()) {
    const std::span<const Change> sorted = sorter_.take_run(batch);
    for (std::size_t i = 0, fetched_end = 0; i < sorted.size(); ++i) {
      if (i == fetched_end) fetched_end += fetch_for(draft, sorted.subspan(i));
      if (i + 1 < sorted.size()) {
        tree_->expect_write(draft, keys_.stored(sorted[i + 1].table, sorted[i + 1].key, buffer));
      }
      apply(draft, sorted[i]);
    }
  }
}

void Engine::apply_in_order(Draft& draft, std::string_view batch) {
  while (!batch.empty()) apply(draft, take_change(batch));
}

void Engine::apply(Draft& draft, const Change& change) {
  // The log was checked when it was written, and its replay should not need the catalog's leaves.
  const bool is_known_plain = is_replaying_ && !draft.tree().catalogued.any_was_compressed;
  const bool is_compressed = !is_known_plain && catalog_->require(draft.version(), change.table);
  KeyBuffer buffer;
  if (change.kind == Change::Kind::put) {
    const std::string_view value =
        is_compressed ? compressor_->pack(draft, change.table, change.value, !is_replaying_)
                      : change.value;
    tree_->put(draft, keys_.stored(change.table, change.key, buffer), value);
  } else if (change.kind == Change::Kind::erase) {
    tree_->erase(draft, keys_.stored(change.table, change.key, buffer));
  } else {
    tree_->erase(draft, keys_.stored(change.table, change.range()));
  }
  if (change.table == TableId::catalog) catalog_->note_change(draft.tree(), change);
}

void Engine::commit(std::span<const std::string_view> batches) {
  const std::unique_lock lock = lock_for_writing();
  if (!full_disk_in([&] { try_commit(batches); })) return;
  free_all_space();
  returning_space_on_failure([&] { try_commit(batches); });
}

// A checkpoint needs no new space, and frees both the log and the pages that it replaces.
void Engine::free_all_space() {
  writer_->checkpoint();
  shrink_files(Shrinking::fully);
  writer_->require_writable();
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
  const storage::IoCounts before = page_tally_.counts();
  for (const std::string_view batch : batches) apply(draft, batch);
  commit_within_limits(draft, batches, before);
}

CommitLoad Engine::load_of(const TreeState& tree) const {
  return {.page_bytes = options_.page_bytes,
          .frames = pager_->pool().frames(),
          .live_pages = tree.total_pages(),
          .run_pages = tree.runs,
          .replaced_pages = writer_->slots().replaced_pages(),
          .dirty_pages = pager_->pool().dirty_pages(),
          .unsynced_pages = writer_->unsynced_pages(),
          .log_bytes = writer_->log_bytes(),
          .log_file_bytes = journal_->file_bytes(),
          .pages_read_by_writes = pages_read_by_writes_};
}

// Lookups and scans may push all earlier writes down, and so would double the file.
void Engine::free_replaced_pages() {
  const CommitLoad load = load_of(writer_->tree());
  if (!has_replaced_too_many(load)) return;
  const CommitPlan plan = plan_commit(limits_, load);
  if (plan.syncs_pages_first) writer_->sync_pages();
  plan.is_checkpoint ? writer_->checkpoint() : pager_->pool().flush(plan.pages_to_write_first);
}

void Engine::commit_within_limits(Draft& draft, std::span<const std::string_view> batches,
                                  const storage::IoCounts& before) {
  std::uint64_t bytes = storage::LogWriter::most_framing_bytes;
  for (const std::string_view batch : batches) bytes += batch.size();
  // Recovery may have to read the leaves that a range erase frees, even if they are in the pool
  // now.
  const std::uint32_t leaves = writer_->tree().count(PageKind::leaf);
  const std::uint64_t freed = leaves - std::min(leaves, draft.tree().count(PageKind::leaf));
  if (writer_->log_bytes() == 0) pages_read_by_writes_ = 0;
  pages_read_by_writes_ += std::max(pager_->pages_read() - before.reads, freed);

  CommitLoad load = load_of(draft.tree());
  load.record_bytes = bytes;
  load.new_pages = draft.new_pages();
  load.pages_written = pager_->pages_written() - before.writes;
  const CommitPlan plan = plan_commit(limits_, load);
  journal_->use_spare_memory(memory_for_log(load));
  if (plan.syncs_pages_first) writer_->sync_pages();
  if (plan.pages_to_write_first > 0) pager_->pool().flush(plan.pages_to_write_first);
  const bool can_be_logged = !plan.is_checkpoint && bytes <= storage::LogWriter::max_record_bytes;
  const Route route = can_be_logged ? writer_->route_for(options_.sync) : Route::checkpoint;
  // A checkpoint may still commit what the log has no space for.
  const bool is_full =
      route != Route::checkpoint && full_disk_in([&] { commit(draft, route, batches); });
  if (route != Route::checkpoint && !is_full) return;
  commit(draft, Route::checkpoint);
  shrink_files(is_full ? Shrinking::fully : Shrinking::with_slack);
}

void Engine::commit(Draft& draft, Route route, std::span<const std::string_view> batches) {
  writer_->leave_room_for_erases(draft);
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
  free_all_space();
}

void Engine::empty_pool() {
  checkpoint();
  const std::unique_lock lock = lock_for_writing();
  pager_->pool().clear();
}

}  // namespace belga::store
