#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace belga::storage {

inline constexpr std::size_t cache_line_bytes = 64;

// The calling thread's number. It is not zero, and unlike a std::thread::id it is never given to a
// later thread.
inline std::uint64_t thread_number() {
  static std::atomic<std::uint64_t> threads_seen{0};
  thread_local std::uint64_t number = 0;
  if (number == 0) number = ++threads_seen;
  return number;
}

// Counters that threads would fight over are kept once per stripe, and summed by whoever needs the
// total.
inline unsigned thread_stripe() { return static_cast<unsigned>(thread_number()); }

}  // namespace belga::storage
