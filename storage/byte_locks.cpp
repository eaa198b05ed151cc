#include "storage/byte_locks.hpp"

#include <algorithm>
#include <cerrno>

#include "storage/uncancellable.hpp"
#include "storage/waiting.hpp"

namespace belga::storage {
namespace {

struct flock bytes_for(short type, std::uint64_t first, std::uint64_t count) {
  struct flock range {};
  range.l_type = type;
  range.l_start = static_cast<off_t>(first);
  range.l_len = static_cast<off_t>(count);
  return range;
}

bool was_contended() { return errno == EAGAIN || errno == EACCES; }

}  // namespace

bool set_lock(const Descriptor& file, short type, std::uint64_t first, std::uint64_t count) {
  const struct flock range = bytes_for(type, first, count);
  return ::fcntl(file.number(), F_OFD_SETLK, &range) == 0;
}

bool await_lock(const Descriptor& file, short type, std::uint64_t first, std::uint64_t count) {
  const struct flock range = bytes_for(type, first, count);
  const Uncancellable uncancellable;
  while (::fcntl(file.number(), F_OFD_SETLKW, &range) != 0) {
    if (errno != EINTR) return false;
    run_wait_hook();
  }
  return true;
}

std::optional<struct flock> obstacle(const Descriptor& file, short type, std::uint64_t first,
                                     std::uint64_t count) {
  struct flock range = bytes_for(type, first, count);
  while (::fcntl(file.number(), F_OFD_GETLK, &range) != 0) {
    if (errno != EINTR) return std::nullopt;
  }
  return range;
}

// All processes share this clock. Where containers shift it, only the order suffers.
std::uint64_t LockQueue::place_for_now() const {
  const std::chrono::nanoseconds now = std::chrono::steady_clock::now().time_since_epoch();
  return first_ + 2 + static_cast<std::uint64_t>(now.count()) % (bytes / 2);
}

std::optional<std::uint64_t> LockQueue::line_up(const Descriptor& file, short type) const {
  for (std::uint64_t place = place_for_now(); place < first_ + bytes;) {
    if (set_lock(file, type, place, 1)) return place;
    const auto other = was_contended() ? obstacle(file, type, place, 1) : std::nullopt;
    if (!other) return std::nullopt;
    if (other->l_type == F_UNLCK) continue;
    if (other->l_len == 0) break;
    place = std::max<std::uint64_t>(place_for_now(), other->l_start + other->l_len);
  }
  errno = EAGAIN;  // Some other program has locked the whole file.
  return std::nullopt;
}

bool LockQueue::has_before(const Descriptor& file, short type,
                           std::optional<std::uint64_t> place) const {
  const auto other = obstacle(file, type, first_, place ? *place - first_ : bytes);
  return other && other->l_type != F_UNLCK && other->l_len == 1;
}

// The kernel's own wait has no timeout.
bool LockQueue::wait_at(const Descriptor& file, std::uint64_t place, Deadline deadline) const {
  // If the lock touched the place, the kernel would join the two, and wake every later waiter.
  const std::uint64_t count = place - 1 - first_;
  if (!deadline) return await_lock(file, F_WRLCK, first_, count);
  for (Polling polling; !set_lock(file, F_WRLCK, first_, count); polling.pause()) {
    if (!was_contended()) return false;
    errno = ETIMEDOUT;
    if (Polling::Clock::now() >= *deadline) return false;
  }
  return true;
}

// In strict order, each turn would wait for a sleeping process to wake and to catch up. This moves
// the benchmarks' table "processes".
bool LockQueue::overtake(const Descriptor& file) const {
  constexpr std::uint64_t grace_ns = 20'000'000;
  constexpr int tries = 100;  // They last about as long as a few commits without sync.
  for (int tried = 0; tried < tries; ++tried) {
    const std::uint64_t count = std::max(place_for_now() - first_, grace_ns + 1) - grace_ns;
    if (set_lock(file, F_WRLCK, first_, count)) return true;
  }
  return false;
}

bool LockQueue::reach_front(const Descriptor& file, Deadline deadline) const {
  if (overtake(file)) return true;
  const std::optional<std::uint64_t> place = line_up(file, F_WRLCK);
  try {
    if (place && wait_at(file, *place, deadline)) return true;
  } catch (...) {
    leave(file);
    throw;
  }
  const int cause = errno;
  leave(file);
  errno = cause;
  return false;
}

}  // namespace belga::storage
