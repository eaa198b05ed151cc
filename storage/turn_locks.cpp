#include "storage/turn_locks.hpp"

#include <cerrno>

#include "belga/error.hpp"

namespace belga::storage {
namespace {

// The kernel would join a lock on the very next byte with the writer's.
constexpr std::uint64_t door_byte = TurnLocks::writer_byte + 2;
constexpr LockQueue turn_queue(TurnLocks::writer_byte + 2 * LockQueue::bytes);

}  // namespace

void TurnLocks::use_data(std::shared_ptr<Descriptor> data, const std::string& name) {
  data_ = std::move(data);
  name_ = name;
}

void TurnLocks::fail() const { throw_system_error(errno, "lock " + name_ + " for shared writing"); }

// A lock on more than the door may last for any time. NFS and SMB make one of a writer's flock.
void TurnLocks::shut_door() {
  const std::optional<struct flock> other = obstacle(*data_, F_WRLCK, door_byte, 1);
  if (other && other->l_type != F_UNLCK && other->l_len != 1)
    throw Error(ErrorCode::locked, name_ + " is locked: it is already open, and cannot be shared");
  if (!await_lock(*data_, F_WRLCK, door_byte, 1)) fail();
}

void TurnLocks::open_door() noexcept { set_lock(*data_, F_UNLCK, door_byte, 1); }

void TurnLocks::leave() noexcept {
  if (data_) set_lock(*data_, F_UNLCK, writer_byte, 0);
}

bool TurnLocks::take_turn(Deadline deadline) {
  if (turn_queue.reach_front(*data_, deadline)) return true;
  if (errno != ETIMEDOUT) fail();
  return false;
}

void TurnLocks::end_turn() noexcept { turn_queue.leave(*data_); }

void TurnLocks::fence_record(std::uint64_t logged) {
  fence_ = record_fences + logged;
  if (!set_lock(*log_, F_WRLCK, fence_, 1)) fail();
}

// Without the mark, a reader only syncs the log once more.
void TurnLocks::end_fence(std::uint64_t synced) noexcept {
  if (synced != 0) set_lock(*log_, F_RDLCK, synced_marks, synced);
  set_lock(*log_, F_UNLCK, fence_, 1);
}

}  // namespace belga::storage
