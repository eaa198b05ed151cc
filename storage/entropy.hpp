#pragma once

#include <sys/random.h>
#include <unistd.h>

#include <chrono>
#include <cstdint>

#include "storage/uncancellable.hpp"

namespace belga::storage {

// For names and ids that must differ from all others. It needs no descriptor and no /dev, and
// where the kernel has nothing to give, the time and the process tell one call from another.
inline std::uint64_t random_number() noexcept {
  const Uncancellable uncancellable;
  std::uint64_t drawn = 0;
  if (::getrandom(&drawn, sizeof drawn, GRND_NONBLOCK) == sizeof drawn) return drawn;
  return std::chrono::system_clock::now().time_since_epoch().count() * 0x9E3779B97F4A7C15 +
         ::getpid();
}

}  // namespace belga::storage
