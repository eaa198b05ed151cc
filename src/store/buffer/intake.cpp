#include "store/buffer/intake.hpp"

#include "storage/invariant.hpp"
#include "storage/uncancellable.hpp"

namespace belga::store {

std::optional<Sequence> Intake::try_append(std::string_view batch, const BatchSize& size,
                                           Room room) {
  Lock lock(mutex_);
  ban_.require_none();
  if (room == Room::granted && weight() + size.weight() > grant_) return std::nullopt;
  if (!log_.accepts(log_.syncs_each()) || !log_.is_announced() || !log_.has_room_for(batch.size()))
    return std::nullopt;

  active_->make_room_for(size, usual_weight_);
  visible_end_ = visible_end();
  if (full_disk_in([&] { log_.prepare(batch); }) || !append_record(lock)) return std::nullopt;

  const Sequence sequence = appended_.load(std::memory_order_relaxed) + 1;
  active_->add(batch, size, sequence);
  log_bytes_.store(log_.needed_bytes(), std::memory_order_relaxed);
  appended_.store(sequence, std::memory_order_release);
  if (!log_.syncs_each()) versions_.show(sequence);
  active_weight_ = active_->weight();
  return sequence;
}

// Returns false if the disk is full. Only after an I/O error may the record come to light later.
bool Intake::append_record(Lock& lock) {
  try {
    log_.append();
    return true;
  } catch (const Error& error) {
    if (error.code() == ErrorCode::io) throw;
    withdraw_record(lock);
    if (error.code() != ErrorCode::disk_full) throw;
    return false;
  } catch (const std::bad_alloc&) {
    withdraw_record(lock);
    throw;
  }
}

void Intake::withdraw_record(Lock& lock) {
  while (is_syncing_) wait_for_sync(lock);
  if (const std::optional<Error> full = full_disk_in([this] { log_.spoil_failed_record(); }))
    throw Error(ErrorCode::io, full->what());
  sync_log();
}

void Intake::wait_for_sync(Lock& lock) {
  const storage::Uncancellable uncancellable;
  sync_ended_.wait(lock);
}

// The caller has the mutex, and keeps it.
void Intake::sync_log() {
  BELGA_ASSERT(!is_syncing_);
  ban_.require_none();
  if (log_.is_synced()) return;
  ban_.guard([this] {
    log_.sync_device();
    log_.mark_synced(log_.end());
  });
  versions_.show(appended_);
}

void Intake::sync() {
  await(appended_);
  const std::lock_guard lock(mutex_);
  sync_log();
}

// Whoever finds no sync under way makes one for all that has been appended.
void Intake::sync_until(Sequence sequence) {
  Lock lock(mutex_);
  while (is_syncing_ && versions_.visible() < sequence) wait_for_sync(lock);
  if (versions_.visible() >= sequence) return;
  ban_.require_none();
  const Sequence last = appended_;
  const storage::LogPosition end = log_.end();
  const auto end_sync = [&] {
    if (!lock) lock.lock();
    is_syncing_ = false;
    sync_ended_.notify_all();
  };
  is_syncing_ = true;
  try {
    ban_.guard([&] {
      lock.unlock();
      log_.sync_device();
      lock.lock();
      log_.mark_synced(end);
    });
  } catch (...) {
    end_sync();
    throw;
  }
  visible_end_ = end;
  versions_.show(last);
  end_sync();
}

void Intake::set_grant(std::size_t weight) {
  const std::lock_guard lock(mutex_);
  grant_ = weight;
}

void Intake::close() {
  set_grant(0);
  await(appended_);
}

bool Intake::close_if_empty() {
  const std::lock_guard lock(mutex_);
  if (weight() == 0) grant_ = 0;
  return weight() == 0;
}

void Intake::adopt(const Backlog& backlog) noexcept {
  const std::lock_guard lock(mutex_);
  BELGA_ASSERT(grant_ == 0 && backlog.active->weight() == 0);
  active_ = backlog.active.get();
  appended_ = versions_.visible().load();
  active_weight_ = 0;
  frozen_weight_ = backlog.frozen ? backlog.frozen->weight() : 0;
}

}  // namespace belga::store
