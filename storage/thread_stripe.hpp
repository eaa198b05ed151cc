#pragma once

#include <atomic>
#include <cstddef>

namespace belga::storage {

inline constexpr std::size_t cache_line_bytes = 64;

// A small number for the calling thread. Counters that threads would fight over are kept once per
// stripe, and summed by whoever needs the total.
inline unsigned thread_stripe() {
  static std::atomic<unsigned> threads_seen{0};
  thread_local unsigned stripe = 0;
  while (stripe == 0) stripe = ++threads_seen;
  return stripe;
}

}  // namespace belga::storage
