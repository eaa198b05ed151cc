#pragma once

#if BELGA_WITH_URING
#include <liburing.h>
#endif

#include <array>
#include <atomic>
#include <bitset>

#include "storage/device.hpp"

namespace belga::storage {

// Runs reads, or writes, together through io_uring. A few rings, made when first needed, serve all
// threads.
class TransferRings {
 public:
  static constexpr std::size_t depth = 64;
  using Done = std::bitset<depth>;

  // Of up to `depth` requests, returns those that were done in full. The caller must do the others
  // itself: the short and failed ones, or all while no ring can be had. By then the kernel has
  // let go of every buffer.
#if BELGA_WITH_URING
  template <typename Request>
  Done run(int descriptor, std::span<const Request> requests) noexcept;

 private:
  class Ring {
   public:
    Ring() = default;
    ~Ring() { close(); }
    Ring(const Ring&) = delete;
    Ring& operator=(const Ring&) = delete;

    // These two return zero, or an errno value if the ring itself failed.
    int open() noexcept;
    template <typename Request>
    int run(int descriptor, std::span<const Request> requests, Done& done) noexcept;

    std::atomic_flag in_use;

   private:
    io_uring_cqe* watch_for_completion() noexcept;
    void close() noexcept;

    io_uring ring_{};
    bool is_open_ = false;
  };

  std::array<Ring, 4> rings_;
  std::atomic<bool> is_refused_ = false;
#else
  template <typename Request>
  Done run(int /*descriptor*/, std::span<const Request> /*requests*/) noexcept {
    return {};
  }
#endif
};

}  // namespace belga::storage
