#pragma once

#include "worker/kernel.hpp"
#include "worker/task.hpp"

namespace belga::bench {

// The kernel does not count what goes through io_uring. A store's thread could write between the
// readings of the store's count and the kernel's, and make them disagree. So the job has neither.
inline Job countable(Job job) {
  forgo_io_uring();
  job.settings.is_repeatable = true;
  return job;
}

// What a store moves from the moment that this is made until it is closed.
class TransferCount {
 public:
  explicit TransferCount(Peer& peer) : peer_(peer) {}

  Figures close_store() {
    peer_.settle();
    peer_.close();
    const CallBytes after = process_call_bytes();
    const std::uint64_t log_bytes = peer_.log_bytes() - log_before_;
    const std::uint64_t passed = after.written - before_.written;
    const std::uint64_t written =
        own_before_ ? peer_.page_bytes_written().value() - *own_before_ : passed - log_bytes;
    if (written > passed || written + log_bytes < passed) {
      throw std::runtime_error("the kernel contradicts the store's count of its writes");
    }
    const std::uint64_t remainders = peer_.page_remainder_bytes() - remainders_before_;
    return {{"reads", in_pages(after.read - before_.read + remainders)},
            {"writes", in_pages(written)},
            {"log_bytes", log_bytes}};
  }

 private:
  Peer& peer_;
  std::uint64_t log_before_ = peer_.log_bytes();
  std::uint64_t remainders_before_ = peer_.page_remainder_bytes();
  std::optional<std::uint64_t> own_before_ = peer_.page_bytes_written();
  CallBytes before_ = process_call_bytes();
};

}  // namespace belga::bench
