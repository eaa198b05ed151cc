// Who may call an open store, and what it tells about itself.
#include "store/engine/engine.hpp"

namespace belga::store {

void Engine::throw_unusable() const {
  if (owner_.is_this_process()) throw Error(ErrorCode::invalid_argument, "the store is closed");
  throw Error(ErrorCode::invalid_argument,
              name_ + " was opened before a fork, and only the parent process may use it");
}

void Engine::require_writer() const {
  require_open();
  if (options_.read_only) throw Error(ErrorCode::read_only, name_ + " is open read-only");
  if (writer_->is_called_back()) {
    throw Error(ErrorCode::invalid_argument, "a bulk load's source must not write to the store");
  }
}

std::unique_lock<std::mutex> Engine::lock_out_writers() {
  require_open();
  if (!options_.read_only) require_writer();
  return std::unique_lock(writer_->mutex());
}

std::unique_lock<std::mutex> Engine::lock_for_writing() {
  require_writer();
  std::unique_lock lock(writer_->mutex());
  writer_->require_writable();
  return lock;
}

Inspection Engine::inspect() {
  const std::unique_lock lock = lock_out_writers();
  return store::inspect(*writer_, *tree_, damaged_header_);
}

Inspection Engine::inspect_file() {
  const std::unique_lock lock = lock_out_writers();
  pager_->pool().forget_clean();
  std::optional<std::size_t> damaged_header;
  const std::optional<Error> damage =
      damage_in([&] { damaged_header = read_header(pager_->device(), name_).damaged_copy(); });
  Inspection found = store::inspect(*writer_, *tree_, damaged_header);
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
