#pragma once

#include <functional>
#include <vector>

#include "trees/model_tree.hpp"

namespace belga::trees {

// A binary search tree on 1..N, of any shape: the root of its subtree with the keys low..high.
using BstShape = std::function<Key(Key low, Key high)>;

Key balanced_root(Key low, Key high);  // The shape of the reference tree.

// A static BST as a static B-tree, by a block-connected mapping: each node holds floor(log2 B)
// levels of a subtree, and the top node holds `offset` levels, or all of them if that is 0.
class StaticTree final : public ModelTree<model::FixedSchema<>> {
 public:
  static std::size_t levels_per_node(std::size_t B);  // Also the number of offsets.
  static std::size_t random_offset(std::size_t B, std::uint64_t seed);

  StaticTree(const Setup& setup, const BstShape& shape, std::size_t offset);

  bool search(Key key) override { return descend_to(key); }
  // Follows a walk of the BST, given as the keys that it moves to from the root, up or down.
  // Returns the moves that it takes in the B-tree.
  std::uint64_t follow(std::span<const Key> walk);
};

// The walk that defeats a known mapping of `shape`: a tour of the BST that turns back whenever it
// enters a bottom node of the B-tree. On a perfect BST, at least half of its moves change node.
std::vector<Key> adversary_walk(const SearchTree& mapping, const BstShape& shape, Key keys);

}  // namespace belga::trees
