#include "store/file/log_file.hpp"

#include "storage/invariant.hpp"
#include "storage/log.hpp"

namespace belga::store {

using storage::Pairing;

void LogFile::start() noexcept {
  is_stopped_ = false;
  try {
    volume_.remove_old_log();
    create();
  } catch (const std::exception& error) {
    storage::log(LogLevel::warning, {error.what(), "; without a log, each write is a checkpoint"});
  }
}

void LogFile::create() {
  file_.emplace(volume_.create_log(), *this);
  if (syncs_each_) volume_.sharing().fence_whole_log();
}

void LogFile::check_names() {
  const Pairing before = std::exchange(pairing_, volume_.pairing());
  if (pairing_ == Pairing::data_removed) volume_.throw_removed();
  if (!file_) pairing_ = Pairing::no_log;
  const std::optional<std::uint64_t> bytes = volume_.log_bytes_seen();
  if (file_ && bytes && !file_->writer.fits_in(*bytes)) is_spoiled_ = true;
  if (pairing_ == Pairing::apart && before != Pairing::apart) {
    storage::log(LogLevel::warning,
                 {"a store was parted from its log; each write is a checkpoint"});
  }
}

bool LogFile::accepts(bool durable) {
  if (is_stopped_) return false;
  if (!durable && may_be_beside_data()) return !is_spoiled_;
  check_names();
  if (pairing_ == Pairing::no_log && needed_bytes() == 0 && start_.offset == 0) {
    try {
      create();
      pairing_ = Pairing::together;
    } catch (const Error& error) {
      storage::log(LogLevel::debug, {error.what()});
    }
  }
  return !is_spoiled_ && (durable ? is_beside_data() : may_be_beside_data());
}

void LogFile::append() {
  BELGA_ASSERT(is_announced_ && (!syncs_each_ || is_beside_data()));
  is_spoiled_ = true;
  file_->writer.append();
  is_spoiled_ = false;
}

void LogFile::mark_synced(const storage::LogPosition& end) {
  sync_name();
  file_->writer.mark_synced(end);
  let_readers_reach(end.logged);
}

void LogFile::sync_name() {
  if (!std::exchange(file_->name_is_synced, true)) volume_.sync_names();
}

// An unsynced record is committed as soon as it is written, and needs no fence.
void LogFile::let_readers_reach(std::uint64_t logged) noexcept {
  if (syncs_each_ && file_) volume_.sharing().move_log_fence(logged);
}

void LogFile::restart(const Header& header) noexcept {
  start_ = header.log_start();
  is_announced_ = header.is_logging != 0;
  is_spoiled_ = false;
  if (file_) file_->writer.restart(start_);
}

void LogFile::release_before(const Header& header) noexcept {
  start_ = header.log_start();
  file_->writer.release_before(start_);
}

void LogFile::remove() {
  if (file_) volume_.remove_log();
}

}  // namespace belga::store
