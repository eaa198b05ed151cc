#include "store/file/journal.hpp"

#include "belga/error.hpp"
#include "storage/log.hpp"

namespace belga::store {

using storage::Pairing;

void Journal::start() noexcept {
  try {
    volume_.remove_old_log();
    create();
  } catch (const std::exception& error) {
    storage::log(LogLevel::warning, {error.what(), "; without a log, each write is a checkpoint"});
  }
}

void Journal::create() {
  file_.emplace(volume_.create_log(), *this);
  publish();
}

void Journal::check_names() {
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

bool Journal::accepts(bool durable) {
  if (!durable && may_be_beside_data()) return !is_spoiled_;
  check_names();
  if (pairing_ == Pairing::no_log && pending_bytes() == 0) {
    try {
      create();
      pairing_ = Pairing::together;
    } catch (const Error& error) {
      storage::log(LogLevel::debug, {error.what()});
    }
  }
  return !is_spoiled_ && (durable ? is_beside_data() : may_be_beside_data());
}

void Journal::append() {
  is_spoiled_ = true;
  file_->writer.append();
  is_spoiled_ = false;
}

void Journal::sync() {
  if (!file_) return;
  file_->writer.sync();
  sync_name();
}

void Journal::sync_name() {
  if (!std::exchange(file_->name_is_synced, true)) volume_.sync_names();
}

// An unsynced record is committed as soon as it is written, and needs no fence.
void Journal::publish() noexcept {
  if (syncs_each_ && file_) volume_.sharing().fence_log(checkpoint_, pending_bytes());
}

void Journal::restart(const Header& header) noexcept {
  salt_ = header.log_salt();
  checkpoint_ = header.checkpoint;
  is_spoiled_ = false;
  if (file_) file_->writer.restart(salt_);
  publish();
}

void Journal::remove() {
  if (file_) volume_.remove_log();
}

}  // namespace belga::store
