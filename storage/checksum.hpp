#pragma once

#include <xxhash.h>

#include <cstdint>
#include <span>

namespace belga::storage {

inline std::uint64_t checksum(std::span<const std::byte> bytes, std::uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

}  // namespace belga::storage
