#include "storage/read_rings.hpp"

#include <unistd.h>

#include <cerrno>

#include "storage/descriptor.hpp"
#include "storage/uncancellable.hpp"

namespace belga::storage {

ReadRings::Done ReadRings::read(int descriptor, std::span<const ReadRequest> requests) noexcept {
  if (requests.size() < 2 || is_refused_) return {};
  for (Ring& ring : rings_) {
    if (ring.in_use.test_and_set(std::memory_order_acquire)) continue;
    const Uncancellable uncancellable;
    const int cause = ring.open();
    const Done done = cause == 0 ? ring.read(descriptor, requests) : 0;
    ring.in_use.clear(std::memory_order_release);
    const bool may_pass = cause == EMFILE || cause == ENFILE || cause == ENOMEM;
    if (cause != 0 && !may_pass) is_refused_ = true;
    return done;
  }
  return {};
}

int ReadRings::Ring::open() noexcept {
  if (is_open_) return 0;
  const StandardStreamsReserved reserved;
  if (const int result = io_uring_queue_init(depth, &ring_, 0); result < 0) return -result;
  is_open_ = true;
  if (ring_.ring_fd > STDERR_FILENO) return 0;
  close();
  return EMFILE;
}

ReadRings::Done ReadRings::Ring::read(int descriptor,
                                      std::span<const ReadRequest> requests) noexcept {
  for (std::size_t i = 0; i < requests.size(); ++i) {
    io_uring_sqe* entry = io_uring_get_sqe(&ring_);
    io_uring_prep_read(entry, descriptor, requests[i].into.data(), requests[i].into.size(),
                       requests[i].offset);
    io_uring_sqe_set_data64(entry, i);
  }
  const int submitted = io_uring_submit_and_wait(&ring_, requests.size());
  Done done;
  for (int waiting = submitted; waiting > 0;) {
    io_uring_cqe* result = nullptr;
    // The kernel owns the buffers until it answers, so an interrupted wait is repeated.
    if (io_uring_wait_cqe(&ring_, &result) != 0) continue;
    const std::uint64_t i = io_uring_cqe_get_data64(result);
    done[i] = result->res == static_cast<int>(requests[i].into.size());
    io_uring_cqe_seen(&ring_, result);
    --waiting;
  }
  if (submitted != static_cast<int>(requests.size())) close();
  return done;
}

void ReadRings::Ring::close() noexcept {
  const Uncancellable uncancellable;
  if (std::exchange(is_open_, false)) io_uring_queue_exit(&ring_);
}

}  // namespace belga::storage
