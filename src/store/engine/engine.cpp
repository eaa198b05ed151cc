// Who may call an open store, and what it tells about itself.
#include "store/engine/engine.hpp"

#include "store/engine/open_transaction.hpp"

namespace belga::store {

void Engine::throw_unusable() const {
  if (owner_.is_this_process()) throw Error(ErrorCode::invalid_argument, "the store is closed");
  throw Error(ErrorCode::invalid_argument,
              name_ + " was opened before a fork, and only the parent process may use it");
}

void Engine::require_writer() const {
  require_open();
  if (options_.read_only) throw Error(ErrorCode::read_only, name_ + " is open read-only");
  if (writer_->lock().is_lent_to_caller()) throw_own_lock();
}

void Engine::throw_own_lock() const {
  if (transaction_ == nullptr || transaction_->is_loading()) throw_written_by_source();
  throw Error(ErrorCode::invalid_argument,
              "this thread has a transaction open, so this call would wait for ever");
}

void Engine::throw_written_by_source() {
  throw Error(ErrorCode::invalid_argument, "a bulk load's source must not write to the store");
}

void Engine::throw_no_table(std::string_view name) const {
  throw Error(ErrorCode::not_found, name_ + " has no table named '" + std::string(name) + "'");
}

std::unique_lock<WriterLock> Engine::lock_out_writers() {
  require_open();
  if (!options_.read_only) require_writer();
  return std::unique_lock(writer_->lock());
}

std::unique_lock<WriterLock> Engine::lock_for_writing() {
  require_writer();
  std::unique_lock lock(writer_->lock());
  writer_->require_writable();
  return lock;
}

Inspection Engine::inspect_locked(TableId table, const FoundHeader* header) {
  return store::inspect(
      {.writer = *writer_,
       .tree = *tree_,
       .keys = keys_,
       .catalog = *catalog_,
       .table = table,
       .damaged_header = header != nullptr ? header->damaged_copy() : std::nullopt,
       .are_bitmaps_current = [this] { return !follower_ || follower_->is_current(); }});
}

Inspection Engine::inspect(TableId table) {
  const std::unique_lock lock = lock_out_writers();
  return inspect_locked(table, follower_ ? &follower_->found() : nullptr);
}

Inspection Engine::inspect_file() {
  const std::unique_lock lock = lock_out_writers();
  pager_->pool().forget_clean();
  std::optional<FoundHeader> header;
  const std::optional<Error> damage = damage_in([&] {
    header = follower_ ? follower_->newest_header() : read_header(pager_->device(), name_);
  });
  Inspection found = inspect_locked(TableId::main, header ? &*header : nullptr);
  if (damage) found.problems.insert(found.problems.begin(), damage->what());
  return found;
}

IoStats Engine::io_stats() const {
  if (!owner_.is_this_process()) throw_unusable();
  const storage::IoCounts pages = page_tally_.counts();
  const storage::IoCounts log = log_tally_.counts();
  return {pages.reads, pages.writes, log.writes, pages.syncs + log.syncs};
}

bool Engine::is_direct() const {
  require_open();
  return pager_->device().direct();
}

unsigned Engine::permissions() const {
  require_open();
  return volume_->permissions();
}

std::uint64_t Engine::file_bytes() const {
  require_open();
  return pager_->device().size();
}

}  // namespace belga::store
