#pragma once

#include <unistd.h>

#include "storage/aligned_buffer.hpp"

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

 private:
  AlignedBuffer page_{1};
  pid_t process_ = 0;
};

}  // namespace belga::storage
