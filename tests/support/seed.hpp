#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>

namespace belga::test {

// The seed of a property test: $BELGA_SEED if set. It is printed, so a failure can be replayed.
inline std::uint64_t seed() {
  static const std::uint64_t value = [] {
    const char* text = std::getenv("BELGA_SEED");
    const std::uint64_t chosen = text != nullptr ? std::strtoull(text, nullptr, 10) : 1;
    std::printf("BELGA_SEED=%llu\n", static_cast<unsigned long long>(chosen));
    return chosen;
  }();
  return value;
}

}  // namespace belga::test
