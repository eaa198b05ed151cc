#pragma once

#include <cstdint>
#include <span>

namespace belga::bounds {

inline constexpr std::uint64_t max_optimum_keys = 8;
inline constexpr std::uint64_t max_optimum_searches = 200;

void require_tiny(std::uint64_t keys, std::uint64_t searches);  // Throws past either limit.

// The least cost of the searches in the B-tree model, by exhaustive search: over every first tree
// on 1..keys, and every sequence of operations. B = 2 is the BST model.
std::uint64_t offline_optimum(std::uint64_t keys, std::uint64_t B,
                              std::span<const std::uint64_t> searches);

}  // namespace belga::bounds
