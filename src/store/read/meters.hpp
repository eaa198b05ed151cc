// What a store counts as it works. Any thread may add to these and read them.
#pragma once

#include <array>
#include <chrono>

#include "storage/counting_device.hpp"
#include "storage/thread_stripe.hpp"

namespace belga::store {

enum class CheckpointCause { log, space, recovery_time, idle, direct_commit, request, opening };
inline constexpr std::array checkpoint_cause_names = {
    "log", "space", "recovery_time", "idle", "direct_commit", "request", "opening"};

struct Meters {
  using Count = std::atomic<std::uint64_t>;

  // Adds the time until its end to a count of nanoseconds.
  class Stopwatch {
   public:
    explicit Stopwatch(Count& total) : total_(total) {}
    ~Stopwatch() { total_ += elapsed().count(); }
    Stopwatch(const Stopwatch&) = delete;
    Stopwatch& operator=(const Stopwatch&) = delete;

    std::chrono::nanoseconds elapsed() const { return std::chrono::steady_clock::now() - start_; }

   private:
    Count& total_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  };

  struct alignas(storage::cache_line_bytes) Lookups {
    Count hits{0};
    Count misses{0};
  };

  void note_lookups(std::uint64_t keys, std::uint64_t pages_read) noexcept {
    Lookups& own = lookups[storage::thread_stripe() % lookups.size()];
    if (pages_read > 0) own.misses.fetch_add(std::min(keys, pages_read), std::memory_order_relaxed);
    if (keys > pages_read) own.hits.fetch_add(keys - pages_read, std::memory_order_relaxed);
  }

  std::array<Lookups, 16> lookups;
  storage::IoTally pages;
  alignas(storage::cache_line_bytes) storage::IoTally log;  // It counts bytes.
  Count commits{0};
  Count turn_wait_ns{0};
  Count stall_ns{0};
  alignas(storage::cache_line_bytes) Count reaped_records{0};
  std::array<Count, checkpoint_cause_names.size()> checkpoints = {};
};

}  // namespace belga::store
