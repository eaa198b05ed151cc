#include "storage/read_ring.hpp"

#include <liburing.h>
#include <unistd.h>

#include <algorithm>

namespace belga::storage {
namespace {

// One per thread, so that submitting takes no lock.
class ReadRing {
 public:
  static constexpr unsigned depth = 64;

  ReadRing() : open_(io_uring_queue_init(depth, &ring_, 0) == 0) {}
  ~ReadRing() { close(); }
  ReadRing(const ReadRing&) = delete;
  ReadRing& operator=(const ReadRing&) = delete;

  void read(int descriptor, std::span<const ReadRequest> requests, std::vector<ReadRequest>& left) {
    std::uint64_t done = 0;
    // A forked child shares its parent's ring, and must leave it alone.
    if (open_ && owner_ == ::getpid()) done = submit_and_wait(descriptor, requests);
    for (std::size_t i = 0; i < requests.size(); ++i) {
      if ((done >> i & 1) == 0) left.push_back(requests[i]);
    }
  }

 private:
  // Returns a bit for each request that was read in full.
  std::uint64_t submit_and_wait(int descriptor, std::span<const ReadRequest> requests) {
    for (std::size_t i = 0; i < requests.size(); ++i) {
      io_uring_sqe* entry = io_uring_get_sqe(&ring_);
      io_uring_prep_read(entry, descriptor, requests[i].into.data(), requests[i].into.size(),
                         requests[i].offset);
      io_uring_sqe_set_data64(entry, i);
    }
    const int submitted = io_uring_submit_and_wait(&ring_, requests.size());
    std::uint64_t done = 0;
    for (int waiting = submitted; waiting > 0;) {
      io_uring_cqe* result = nullptr;
      // The kernel owns the buffers until it answers, so an interrupted wait is repeated.
      if (io_uring_wait_cqe(&ring_, &result) != 0) continue;
      const std::uint64_t i = io_uring_cqe_get_data64(result);
      if (result->res == static_cast<int>(requests[i].into.size())) done |= std::uint64_t{1} << i;
      io_uring_cqe_seen(&ring_, result);
      --waiting;
    }
    if (submitted != static_cast<int>(requests.size())) close();
    return done;
  }

  void close() {
    if (open_) io_uring_queue_exit(&ring_);
    open_ = false;
  }

  io_uring ring_{};
  bool open_;
  pid_t owner_ = ::getpid();
};

}  // namespace

std::vector<ReadRequest> read_together(int descriptor, std::span<const ReadRequest> requests) {
  if (requests.size() < 2) return {requests.begin(), requests.end()};
  thread_local ReadRing ring;
  std::vector<ReadRequest> left;
  for (std::size_t first = 0; first < requests.size(); first += ReadRing::depth) {
    const std::size_t count = std::min<std::size_t>(ReadRing::depth, requests.size() - first);
    ring.read(descriptor, requests.subspan(first, count), left);
  }
  return left;
}

}  // namespace belga::storage
