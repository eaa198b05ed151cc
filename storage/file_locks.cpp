#include "storage/file_locks.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>

#include "belga/error.hpp"
#include "storage/waiting.hpp"

namespace belga::storage {
namespace {

constexpr std::uint64_t writer_byte = TurnLocks::writer_byte;
constexpr std::uint64_t process_ids = std::uint64_t{1} << 32;
constexpr std::uint64_t first_process_byte = writer_byte + process_ids;
constexpr LockQueue opening_queue(writer_byte + LockQueue::bytes);
constexpr std::uint64_t all_further_bytes = 0;
constexpr const char* has_a_writer = "it is already open for writing";

// A lock on the whole file is no writer's, unless it is exclusive.
bool is_writers(const struct flock& lock) {
  return lock.l_type == F_WRLCK ||
         (lock.l_type == F_RDLCK && static_cast<std::uint64_t>(lock.l_start) == writer_byte);
}

}  // namespace

void FileLocks::lock_whole(bool exclusive, const char* otherwise) {
  if (data_->try_lock(exclusive)) return;
  if (const int cause = errno; cause != EWOULDBLOCK) throw_system_error(cause, "lock " + name_);
  throw Error(ErrorCode::locked, name_ + " is locked: " + otherwise);
}

void FileLocks::lock_data(std::shared_ptr<Descriptor> data, bool writable,
                          const std::string& name) {
  data_ = std::move(data);
  name_ = name;
  must_stay_alone_ = false;
  // The door comes first, because the one who has it shut may need the file to itself.
  if (turns_) {
    turns_->use_data(data_, name);
    turns_->shut_door();
  }
  try {
    lock_whole(false, has_a_writer);
    if (writable) lock_for_writing();
  } catch (...) {
    if (turns_) turns_->leave();
    throw;
  }
  waiting_.reset();
  place_.reset();
  if (writable && !must_stay_alone_) set_lock(*data_, F_RDLCK, first_process_byte + ::getpid(), 1);
}

std::optional<pid_t> FileLocks::writers_process() const {
  const std::optional<struct flock> lock =
      obstacle(*data_, F_WRLCK, first_process_byte, process_ids);
  if (!lock || lock->l_type != F_RDLCK || lock->l_len != 1) return std::nullopt;
  return static_cast<pid_t>(lock->l_start - first_process_byte);
}

// The kernel keeps a dead process's file open, and so locked, until its writes in flight are done.
// The wait has an end, because a live writer in another PID namespace may look dead too.
void FileLocks::await_dead_writer() const {
  constexpr std::chrono::seconds longest_wait{2};
  for (Polling polling; polling.waited() < longest_wait; polling.pause()) {
    const std::optional<struct flock> other = obstacle(*data_, writers_type(), writer_byte, 1);
    if (!other || !is_writers(*other)) return;
    const std::optional<pid_t> process = writers_process();
    if (!process || ::kill(*process, 0) == 0 || errno != ESRCH) return;
  }
}

void FileLocks::lock_for_writing() {
  await_dead_writer();
  const bool is_next = !opening_queue.has_before(*data_, writers_type(), place_);
  if (is_next && set_lock(*data_, writers_type(), writer_byte, 1)) return;
  const std::optional<struct flock> other = obstacle(*data_, writers_type(), writer_byte, 1);
  if (other && is_writers(*other)) throw_has_writer(other->l_type == F_RDLCK);
  if (!is_next) throw Error(ErrorCode::locked, name_ + " is locked: another writer waits for it");
  // The other writer may have just left.
  if (other && other->l_type == F_UNLCK && set_lock(*data_, writers_type(), writer_byte, 1)) return;
  // Some file systems have no such locks, and NFS and SMB make flock one of them. They cannot
  // share.
  if (turns_) throw_has_writer(false);
  lock_alone("it is already open");
  must_stay_alone_ = true;
}

void FileLocks::throw_has_writer(bool is_shared) const {
  std::string message = name_ + " is locked: " + has_a_writer;
  if (is_shared) message += " with shared_writers";
  if (turns_) message += " without shared_writers";
  if (const std::optional<pid_t> process = writers_process())
    message += ", in process " + std::to_string(*process);
  throw Error(ErrorCode::locked, message);
}

// Shared writers do not keep each other out, and so neither do their places.
void FileLocks::line_up() {
  data_->unlock();
  if (place_) return;
  place_ = opening_queue.line_up(*data_, writers_type());
  waiting_ = data_;
}

void FileLocks::use_log(const std::shared_ptr<Descriptor>& log) {
  log_ = log;
  if (turns_) turns_->use_log(log);
}

// On SMB a handle's own shared lock is in the way of its exclusive one.
void FileLocks::lock_alone(const char* otherwise) {
  data_->unlock();
  lock_whole(true, otherwise);
}

void FileLocks::be_alone() {
  if (!must_stay_alone_) lock_alone("it is already open, and is still in format 1");
}

void FileLocks::admit_readers() noexcept {
  if (!must_stay_alone_) data_->try_lock(false);
}

bool FileLocks::for_each_held(const std::function<void(CheckpointMark)>& visit) noexcept {
  return must_stay_alone_ || visit_held(0, CheckpointMark::count, visit);
}

// The kernel names any lock in a range, not the lowest. Recursing into the shorter side keeps the
// depth below 61.
bool FileLocks::visit_held(std::uint64_t first, std::uint64_t end,
                           const std::function<void(CheckpointMark)>& visit) noexcept {
  while (first < end) {
    const std::optional<struct flock> found = obstacle(*data_, F_WRLCK, first, end - first);
    if (!found || found->l_type == F_UNLCK) return found.has_value();
    const auto low = std::max<std::uint64_t>(found->l_start, first);
    const auto high =
        found->l_len == 0 ? end : std::min<std::uint64_t>(found->l_start + found->l_len, end);
    if (found->l_len == 1) {
      visit(CheckpointMark(low));
    } else if (high > CheckpointMark::of_first_checkpoint) {
      return false;  // Some other program's lock may cover a reader's.
    }
    if (low - first < end - high) {
      if (!visit_held(first, low, visit)) return false;
      first = high;
    } else {
      if (!visit_held(high, end, visit)) return false;
      end = low;
    }
  }
  return true;
}

void FileLocks::fence_whole_log() noexcept {
  if (log_ && !must_stay_alone_) set_lock(*log_, F_WRLCK, 0, all_further_bytes);
}

void FileLocks::move_log_fence(std::uint64_t logged) noexcept {
  if (log_ && !must_stay_alone_ && logged > 0) set_lock(*log_, F_UNLCK, 0, logged);
}

// Without such locks there is no writer either, for it would have to be alone.
void FileLocks::fail_unless_unsupported() const {
  const int cause = errno;
  if (cause != EINVAL && cause != ENOSYS && cause != EOPNOTSUPP) {
    throw_system_error(cause, "lock " + name_);
  }
}

void FileLocks::hold(CheckpointMark mark) {
  if (!set_lock(*data_, F_RDLCK, mark.number(), 1)) fail_unless_unsupported();
}

void FileLocks::release(CheckpointMark mark) noexcept {
  set_lock(*data_, F_UNLCK, mark.number(), 1);
}

std::optional<struct flock> FileLocks::lock_against(const Descriptor& file, short type,
                                                    std::uint64_t first,
                                                    std::uint64_t count) const {
  const std::optional<struct flock> found = obstacle(file, type, first, count);
  if (!found) fail_unless_unsupported();
  return found && found->l_type != F_UNLCK ? found : std::nullopt;
}

bool FileLocks::has_writer() {
  const std::optional<struct flock> lock = lock_against(*data_, F_WRLCK, writer_byte, 1);
  return lock && is_writers(*lock);
}

// A lock without an end is a plain writer's fence.
bool FileLocks::has_record_fence(std::uint64_t first, std::uint64_t end) {
  constexpr std::uint64_t origin = TurnLocks::record_fences;
  const auto lock = log_ && first < origin ? lock_against(*log_, F_RDLCK, origin + first,
                                                          std::min(end, origin) - first)
                                           : std::nullopt;
  return lock && lock->l_len != 0;
}

bool FileLocks::is_log_synced(std::uint64_t logged) {
  const auto lock = log_ && logged <= TurnLocks::record_fences
                        ? lock_against(*log_, F_WRLCK, TurnLocks::synced_marks + logged - 1, 1)
                        : std::nullopt;
  return lock && lock->l_type == F_RDLCK;
}

std::optional<std::uint64_t> FileLocks::log_fence(std::uint64_t first) {
  const std::optional<struct flock> fence =
      log_ ? lock_against(*log_, F_RDLCK, first, TurnLocks::record_fences - first) : std::nullopt;
  if (!fence) return std::nullopt;
  return std::max<std::uint64_t>(fence->l_start, first);
}

}  // namespace belga::storage
