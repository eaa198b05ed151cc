// Open-file-description locks on a file's bytes, which need not exist. A `count` of zero is all
// further bytes.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

#include "storage/descriptor.hpp"

namespace belga::storage {

// These two return false, with errno set, on failure.
bool set_lock(const Descriptor& file, short type, std::uint64_t first, std::uint64_t count);
bool await_lock(const Descriptor& file, short type, std::uint64_t first, std::uint64_t count);

// Any one lock of somebody else's that would keep us from taking this one, which is of the type
// F_UNLCK if there is none. Nothing, with errno set, if the kernel does not say.
std::optional<struct flock> obstacle(const Descriptor& file, short type, std::uint64_t first,
                                     std::uint64_t count);

// A queue of processes, in a stretch of bytes. Each locks the byte of the time at which it came,
// so one that is killed leaves the queue as if it had never been there.
class LockQueue {
 public:
  using Deadline = std::optional<std::chrono::steady_clock::time_point>;
  static constexpr std::uint64_t bytes = std::uint64_t{1} << 60;

  explicit constexpr LockQueue(std::uint64_t first) : first_(first) {}

  // Returns the place. Nothing, with errno set, on failure.
  std::optional<std::uint64_t> line_up(const Descriptor& file, short type) const;
  // Whether anybody has a place before this one, or at all, whose type conflicts with this.
  bool has_before(const Descriptor& file, short type, std::optional<std::uint64_t> place) const;
  // It may overtake those who came in the last 20 ms. Otherwise it
  // lines up, and locks the bytes before the place, once nobody else has any of them. Returns
  // false with errno set, which is ETIMEDOUT after the deadline.
  bool reach_front(const Descriptor& file, Deadline deadline) const;
  void leave(const Descriptor& file) const noexcept { set_lock(file, F_UNLCK, first_, bytes); }

 private:
  std::uint64_t place_for_now() const;
  bool overtake(const Descriptor& file) const;
  bool wait_at(const Descriptor& file, std::uint64_t place, Deadline deadline) const;

  std::uint64_t first_;
};

}  // namespace belga::storage
