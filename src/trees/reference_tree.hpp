#pragma once

#include <cstdint>

#include "trees/path_node.hpp"

// The reference tree, which is never stored: the root of the keys lo..hi is floor((lo + hi) / 2).

namespace belga::trees {

// Of a subtree with `keys` keys, at least one.
constexpr std::uint64_t keys_left_of_root(std::uint64_t keys) { return (keys - 1) / 2; }
constexpr std::uint64_t keys_right_of_root(std::uint64_t keys) { return keys / 2; }

// In the reference tree over 1..keys, which must include `key`.
constexpr Depth reference_depth(std::uint64_t key, std::uint64_t keys) {
  for (Depth depth = 0;; ++depth) {
    const std::uint64_t root = keys_left_of_root(keys) + 1;
    if (key == root) return depth;
    keys = key < root ? keys_left_of_root(keys) : keys_right_of_root(keys);
    if (key > root) key -= root;
  }
}

}  // namespace belga::trees
