#include "storage/file_locks.hpp"

#include <algorithm>
#include <cerrno>

#include "belga/error.hpp"

namespace belga::storage {
namespace {

constexpr std::uint64_t writer_byte = std::uint64_t{1} << 62;
constexpr std::uint64_t all_further_bytes = 0;

struct flock bytes_for(short type, std::uint64_t first, std::uint64_t count) {
  struct flock range {};
  range.l_type = type;
  range.l_start = static_cast<off_t>(first);
  range.l_len = static_cast<off_t>(count);
  return range;
}

bool set_lock(const Descriptor& file, short type, std::uint64_t first, std::uint64_t count) {
  const struct flock range = bytes_for(type, first, count);
  return ::fcntl(file.number(), F_OFD_SETLK, &range) == 0;
}

// Any one lock of somebody else's that would keep us from taking this one, which is of the type
// F_UNLCK if there is none. Nothing, with errno set, if the kernel does not say.
std::optional<struct flock> obstacle(const Descriptor& file, short type, std::uint64_t first,
                                     std::uint64_t count) {
  struct flock range = bytes_for(type, first, count);
  while (::fcntl(file.number(), F_OFD_GETLK, &range) != 0) {
    if (errno != EINTR) return std::nullopt;
  }
  return range;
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
  constexpr const char* has_a_writer = "it is already open for writing";
  lock_whole(false, has_a_writer);
  must_stay_alone_ = false;
  if (!writable || set_lock(*data_, F_WRLCK, writer_byte, 1)) return;
  // Some file systems have no such locks, and NFS and SMB make flock one of them. They cannot
  // share.
  const std::optional<struct flock> other = obstacle(*data_, F_WRLCK, writer_byte, 1);
  if (other && other->l_type == F_WRLCK) {
    throw Error(ErrorCode::locked, name_ + " is locked: " + has_a_writer);
  }
  // The other writer may have just left.
  if (other && other->l_type == F_UNLCK && set_lock(*data_, F_WRLCK, writer_byte, 1)) return;
  lock_alone("it is already open");
  must_stay_alone_ = true;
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

std::optional<struct flock> FileLocks::writers_lock(const Descriptor& file, std::uint64_t first,
                                                    std::uint64_t count) const {
  const std::optional<struct flock> found = obstacle(file, F_RDLCK, first, count);
  if (!found) fail_unless_unsupported();
  return found && found->l_type != F_UNLCK ? found : std::nullopt;
}

bool FileLocks::has_writer() { return writers_lock(*data_, writer_byte, 1).has_value(); }

std::optional<std::uint64_t> FileLocks::log_fence(std::uint64_t first) {
  const std::optional<struct flock> fence =
      log_ ? writers_lock(*log_, first, all_further_bytes) : std::nullopt;
  if (!fence) return std::nullopt;
  return std::max<std::uint64_t>(fence->l_start, first);
}

}  // namespace belga::storage
