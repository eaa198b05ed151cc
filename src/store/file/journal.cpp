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
  if (pairing_ == Pairing::apart && before != Pairing::apart) {
    storage::log(LogLevel::warning,
                 {"a store was parted from its log; each write is a checkpoint"});
  }
}

bool Journal::accepts(bool durable) {
  if (!durable && (is_beside_data() || pairing_ == Pairing::unknown)) return true;
  check_names();
  if (pairing_ == Pairing::no_log && pending_bytes() == 0) {
    try {
      create();
      pairing_ = Pairing::together;
    } catch (const Error& error) {
      storage::log(LogLevel::debug, {error.what()});
    }
  }
  return is_beside_data() || (!durable && pairing_ == Pairing::unknown);
}

void Journal::sync() {
  if (pending_bytes() == 0) return;
  file_->writer.sync();
  if (!std::exchange(file_->name_is_synced, true)) volume_.sync_names();
}

// An unsynced record is committed as soon as it is written, and needs no fence.
void Journal::publish() noexcept {
  if (syncs_each_ && file_) sharing().fence_log(checkpoint_, pending_bytes());
}

void Journal::restart(const Header& header) noexcept {
  salt_ = header.log_salt();
  checkpoint_ = header.checkpoint;
  if (file_) file_->writer.restart(salt_);
  publish();
}

void Journal::remove() {
  if (file_) volume_.remove_log();
}

}  // namespace belga::store
