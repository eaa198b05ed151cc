#include "storage/file_locks.hpp"

#include <algorithm>
#include <cerrno>

#include "belga/error.hpp"

namespace belga::storage {
namespace {

constexpr std::uint64_t writer_byte = std::uint64_t{1} << 62;
constexpr std::uint64_t log_span = std::uint64_t{1} << 40;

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

// Any one lock of somebody else's that would keep us from taking this one.
std::optional<struct flock> obstacle(const Descriptor& file, short type, std::uint64_t first,
                                     std::uint64_t count) {
  struct flock range = bytes_for(type, first, count);
  if (::fcntl(file.number(), F_OFD_GETLK, &range) != 0 || range.l_type == F_UNLCK) return {};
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
  // Some file systems have no such locks, and NFS makes flock one of them. They cannot share.
  const std::optional<struct flock> other = obstacle(*data_, F_WRLCK, writer_byte, 1);
  if (other && other->l_type == F_WRLCK) {
    throw Error(ErrorCode::locked, name_ + " is locked: " + has_a_writer);
  }
  if (!other && set_lock(*data_, F_WRLCK, writer_byte, 1)) return;  // It has just left.
  lock_whole(true, "it is already open");
  must_stay_alone_ = true;
}

void FileLocks::be_alone() { lock_whole(true, "it is already open, and is still in format 1"); }

void FileLocks::admit_readers() noexcept {
  if (!must_stay_alone_) data_->try_lock(false);
}

void FileLocks::for_each_held(const std::function<void(CheckpointMark)>& visit) noexcept {
  if (!must_stay_alone_) visit_held(0, CheckpointMark::count, visit);
}

// The kernel names any lock in a range, not the lowest. Recursing into the shorter side keeps the
// depth below 61.
void FileLocks::visit_held(std::uint64_t first, std::uint64_t end,
                           const std::function<void(CheckpointMark)>& visit) noexcept {
  while (first < end) {
    const std::optional<struct flock> found = obstacle(*data_, F_WRLCK, first, end - first);
    if (!found) return;
    const auto low = std::max<std::uint64_t>(found->l_start, first);
    const auto high =
        found->l_len == 0 ? end : std::min<std::uint64_t>(found->l_start + found->l_len, end);
    if (found->l_len == 1) visit(CheckpointMark(low));  // Any other is some other program's.
    if (low - first < end - high) {
      visit_held(first, low, visit);
      first = high;
    } else {
      visit_held(high, end, visit);
      end = low;
    }
  }
}

void FileLocks::fence_log(std::uint64_t checkpoint, std::uint64_t end) noexcept {
  if (!log_ || must_stay_alone_) return;
  if (end == 0) {
    set_lock(*log_, F_WRLCK, 0, 2 * log_span);
  } else {
    set_lock(*log_, F_UNLCK, checkpoint % 2 * log_span, end);
  }
}

// Without such locks there is no writer either, for it would have to be alone.
void FileLocks::hold(CheckpointMark mark) {
  if (set_lock(*data_, F_RDLCK, mark.number(), 1)) return;
  const int cause = errno;
  if (cause != EINVAL && cause != ENOSYS && cause != EOPNOTSUPP) {
    throw_system_error(cause, "lock " + name_);
  }
}

void FileLocks::release(CheckpointMark mark) noexcept {
  set_lock(*data_, F_UNLCK, mark.number(), 1);
}

bool FileLocks::has_writer() { return obstacle(*data_, F_RDLCK, writer_byte, 1).has_value(); }

std::optional<std::uint64_t> FileLocks::log_fence(std::uint64_t checkpoint) {
  const std::uint64_t first = checkpoint % 2 * log_span;
  const std::optional<struct flock> fence =
      log_ ? obstacle(*log_, F_RDLCK, first, log_span) : std::nullopt;
  if (!fence) return std::nullopt;
  return std::max<std::uint64_t>(fence->l_start, first) - first;
}

}  // namespace belga::storage
