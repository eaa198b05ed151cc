#pragma once

#include <cstdint>

#include "storage/bytes.hpp"
#include "trees/path_node.hpp"

// The reference tree, which is never stored. Each node spreads the gaps between its subtree's keys
// evenly over as few children as keep it lowest. At fan-out 2 that makes floor((lo + hi) / 2) the
// root of the keys lo..hi; above 2 it is the shape of a classic B-tree, and its nodes are wide.

namespace belga::trees {

inline constexpr std::size_t binary_fanout = 2;

// Of a binary subtree with `keys` keys, at least one.
constexpr std::uint64_t keys_left_of_root(std::uint64_t keys) { return (keys - 1) / 2; }
constexpr std::uint64_t keys_right_of_root(std::uint64_t keys) { return keys / 2; }

// The root of a subtree with `keys` keys, at least one.
class ReferenceNode {
 public:
  constexpr ReferenceNode() = default;
  constexpr ReferenceNode(std::uint64_t keys, std::size_t fanout) : gaps_(keys + 1) {
    std::uint64_t child_capacity = 1;
    while (child_capacity * fanout < gaps_) child_capacity *= fanout;
    children_ = storage::divide_up(gaps_, child_capacity);
  }

  constexpr std::size_t children() const { return children_; }
  constexpr std::uint64_t keys_below(std::size_t child) const {
    return (gaps_ + child) / children_ - 1;
  }

 private:
  std::uint64_t gaps_ = 0;
  std::size_t children_ = 0;
};

constexpr std::size_t reference_levels(std::uint64_t keys, std::size_t fanout) {
  std::size_t levels = 0;
  for (; keys > 0; keys /= fanout) ++levels;
  return levels;
}

// In the reference tree over 1..keys, which must include `key`.
constexpr Depth reference_depth(std::uint64_t key, std::uint64_t keys,
                                std::size_t fanout = binary_fanout) {
  for (Depth depth = 0;; ++depth) {
    const ReferenceNode node(keys, fanout);
    std::size_t child = 0;
    for (; key > node.keys_below(child) + 1; ++child) key -= node.keys_below(child) + 1;
    keys = node.keys_below(child);
    if (key > keys) return depth;
  }
}

}  // namespace belga::trees
