#pragma once

#include <vector>

#include "trees/search_tree.hpp"

namespace belga::replayer {

// The reference tree with its preferred children, kept as the paper defines them.
class ReferencePaths {
 public:
  struct Node {
    trees::Key parent = 0;  // 0 is no key.
    trees::Key left = 0;
    trees::Key right = 0;
    trees::Key preferred = 0;
  };

  explicit ReferencePaths(trees::Key keys) : nodes_(keys + 1), root_(link(1, keys, 0)) {}

  void search(std::uint64_t key);
  const Node& operator[](trees::Key key) const { return nodes_[key]; }
  trees::Key top_of_path(trees::Key key) const;

 private:
  trees::Key link(trees::Key low, trees::Key high, trees::Key parent);

  std::vector<Node> nodes_;
  trees::Key root_;
};

}  // namespace belga::replayer
