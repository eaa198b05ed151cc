#include "storage/checksum.hpp"

#if BELGA_WITH_XXHASH_DISPATCH
#define XXH_DISPATCH_DISABLE_REPLACE
#include <xxh_x86dispatch.h>
#endif

namespace belga::storage {

std::uint64_t checksum_of_page(std::span<const std::byte> bytes, std::uint64_t seed) {
#if BELGA_WITH_XXHASH_DISPATCH
  return XXH3_64bits_withSeed_dispatch(bytes.data(), bytes.size(), seed);
#else
  return checksum(bytes, seed);
#endif
}

}  // namespace belga::storage
