#include "storage/transfer_rings.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <thread>

#include "storage/descriptor.hpp"
#include "storage/uncancellable.hpp"

namespace belga::storage {

namespace {

// About the time of one transfer on a solid-state disk.
constexpr std::chrono::microseconds watch_interval{100};

// After any other failure, such as a sandbox's refusal, io_uring is not called again.
bool may_pass(int cause) {
  return cause == EINTR || cause == EAGAIN || cause == EMFILE || cause == ENFILE || cause == ENOMEM;
}

std::size_t bytes_in(const ReadRequest& request) { return request.into.size(); }
std::size_t bytes_in(const WriteRequest& request) { return request.from.size(); }

void prepare(io_uring_sqe* entry, int descriptor, const ReadRequest& request) {
  io_uring_prep_read(entry, descriptor, request.into.data(), bytes_in(request), request.offset);
}
void prepare(io_uring_sqe* entry, int descriptor, const WriteRequest& request) {
  io_uring_prep_write(entry, descriptor, request.from.data(), bytes_in(request), request.offset);
}

}  // namespace

template <typename Request>
TransferRings::Done TransferRings::run(int descriptor, std::span<const Request> requests) noexcept {
  if (requests.size() < 2 || is_refused_) return {};
  for (Ring& ring : rings_) {
    if (ring.in_use.test_and_set(std::memory_order_acquire)) continue;
    const Uncancellable uncancellable;
    Done done;
    int cause = ring.open();
    if (cause == 0) cause = ring.run(descriptor, requests, done);
    ring.in_use.clear(std::memory_order_release);
    if (cause != 0 && !may_pass(cause)) is_refused_ = true;
    return done;
  }
  return {};
}

int TransferRings::Ring::open() noexcept {
  if (is_open_) return 0;
  const StandardStreamsReserved reserved;
  if (const int result = io_uring_queue_init(depth, &ring_, 0); result < 0) return -result;
  is_open_ = true;
  if (ring_.ring_fd > STDERR_FILENO) return 0;
  close();
  return EMFILE;
}

template <typename Request>
int TransferRings::Ring::run(int descriptor, std::span<const Request> requests,
                             Done& done) noexcept {
  for (std::size_t i = 0; i < requests.size(); ++i) {
    io_uring_sqe* entry = io_uring_get_sqe(&ring_);
    prepare(entry, descriptor, requests[i]);
    io_uring_sqe_set_data64(entry, i);
  }
  const int submitted = io_uring_submit_and_wait(&ring_, requests.size());
  int cause = std::max(-submitted, 0);
  for (int waiting = submitted; waiting > 0; --waiting) {
    io_uring_cqe* result = nullptr;
    if (cause == 0) cause = -io_uring_wait_cqe(&ring_, &result);
    if (cause != 0) result = watch_for_completion();
    const std::uint64_t i = io_uring_cqe_get_data64(result);
    done[i] = result->res == static_cast<int>(bytes_in(requests[i]));
    io_uring_cqe_seen(&ring_, result);
  }
  // Requests that the kernel did not take would otherwise go with the next ones.
  if (submitted != static_cast<int>(requests.size())) close();
  return cause;
}

// The kernel owns a request's buffer until it answers, so a failed wait cannot abandon it. The
// answer still comes to the memory that we share, as surely as a blocking call would return.
io_uring_cqe* TransferRings::Ring::watch_for_completion() noexcept {
  io_uring_cqe* result = nullptr;
  while (io_uring_cq_ready(&ring_) == 0 || io_uring_peek_cqe(&ring_, &result) != 0) {
    std::this_thread::sleep_for(watch_interval);
  }
  return result;
}

void TransferRings::Ring::close() noexcept {
  const Uncancellable uncancellable;
  if (std::exchange(is_open_, false)) io_uring_queue_exit(&ring_);
}

template TransferRings::Done TransferRings::run(int, std::span<const ReadRequest>) noexcept;
template TransferRings::Done TransferRings::run(int, std::span<const WriteRequest>) noexcept;

}  // namespace belga::storage
