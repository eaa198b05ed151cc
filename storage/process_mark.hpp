#pragma once

#include <unistd.h>

#include "storage/aligned_buffer.hpp"
#include "storage/thread_stripe.hpp"

namespace belga::storage {

// Tells the process that made it from a forked child, in one load: the kernel zeroes the child's
// copy. Where it cannot, the process id is compared.
class ProcessMark {
 public:
  ProcessMark() {
    if (page_.wipe_in_children()) {
      *page_.data() = std::byte{1};
    } else {
      process_ = ::getpid();
    }
  }

  bool is_this_process() const noexcept {
    return *page_.data() != std::byte{0} || process_ == ::getpid();
  }
  // A number that the child finds to be zero, for a loop that has no time for a check of its own.
  std::atomic<std::uint64_t>& wiped_counter() { return *counter_; }

 private:
  AlignedBuffer page_{2 * cache_line_bytes};
  std::atomic<std::uint64_t>* counter_ =
      new (page_.data() + cache_line_bytes) std::atomic<std::uint64_t>(0);
  pid_t process_ = 0;
};

}  // namespace belga::storage
