#pragma once

#include <xxhash.h>

#include <cstdint>
#include <span>

namespace belga::storage {

inline std::uint64_t checksum(std::span<const std::byte> bytes, std::uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

// The same number, with the widest vectors that xxHash was built for and the processor has.
std::uint64_t checksum_of_page(std::span<const std::byte> bytes, std::uint64_t seed);

}  // namespace belga::storage
