// A Bloom filter of one page's keys. At twelve bits a key it lets one absent key in 300 through.
#pragma once

#include "storage/checksum.hpp"
#include "store/tree/node.hpp"

namespace belga::store {

enum class KeyHash : std::uint64_t {};

inline KeyHash hash_of(std::string_view key) {
  return KeyHash{storage::checksum(storage::bytes_of(key), 0)};
}

constexpr std::size_t filter_bytes(std::size_t keys) { return 2 + keys * 3 / 2; }
constexpr std::size_t keys_in_filter(std::size_t bytes) { return (bytes - 1) * 2 / 3; }

// Stops at the first of a key's bits for which `visit(byte, mask)` is false.
template <typename Visit>
bool all_filter_bits(std::size_t bytes, KeyHash hash, const Visit& visit) {
  constexpr int probes = 8;
  auto state = static_cast<std::uint64_t>(hash);
  for (int probe = 0; probe < probes; ++probe, state *= 0x9E3779B97F4A7C15) {
    const std::size_t bit = (state >> 32) * (8 * bytes) >> 32;
    if (!visit(bit / 8, 1 << bit % 8)) return false;
  }
  return true;
}

inline bool may_contain(std::string_view filter, KeyHash hash) {
  return all_filter_bits(filter.size(), hash, [filter](std::size_t byte, int mask) {
    return (filter[byte] & mask) != 0;
  });
}

inline std::string_view filter_of(std::span<const Item> items, Arena& arena) {
  const std::span<char> filter(arena.allocate(filter_bytes(items.size())),
                               filter_bytes(items.size()));
  std::ranges::fill(filter, 0);
  for (const Item& item : items) {
    all_filter_bits(filter.size(), hash_of(item.key), [filter](std::size_t byte, int mask) {
      filter[byte] = static_cast<char>(filter[byte] | mask);
      return true;
    });
  }
  return {filter.data(), filter.size()};
}

// Children [first, end) of a twig.
struct Stretch {
  std::size_t first = 0;
  std::size_t end = 0;

  static Stretch of(std::size_t child) { return {child, child + 1}; }

  std::size_t size() const { return end - first; }
  bool holds(std::size_t child) const { return child >= first && child < end; }
  bool overlaps(Stretch other) const { return first < other.end && other.first < end; }
};

// What a twig keeps of a page below it: of a run, which lies over several leaves, or of one leaf.
struct Filter {
  // Beside its bits, a filter takes an entry and a byte of heat.
  static constexpr std::size_t entry_bytes = sizeof(Link) + 3 * sizeof(std::uint16_t);
  static constexpr std::size_t overhead_bytes = entry_bytes + 1;

  Link run = {};  // No page for a leaf's filter.
  Stretch over;
  std::string_view bits;
  std::uint8_t heat = 0;

  bool is_run() const { return run.page != no_page; }
  bool is_run_over(Stretch stretch) const { return is_run() && over.overlaps(stretch); }
  std::size_t size_bytes() const { return overhead_bytes + bits.size(); }
};
using Filters = std::vector<Filter>;

}  // namespace belga::store
