#pragma once

#include <utility>
#include <vector>

#include "trees/search_tree.hpp"

namespace belga::test {

// Each key mapped to the smallest key of its preferred path. Index 0 is unused.
using PathLabels = std::vector<trees::Key>;

// The reference tree as the paper defines it, with one preferred child stored for each key.
class NaiveReference {
  using Key = trees::Key;

 public:
  explicit NaiveReference(Key keys) : nodes_(keys + 1), root_(link(1, keys)) {}

  // Returns how many preferred children changed.
  std::size_t search(Key key) { return walk(key, key); }
  // The same for something between `key` and the next.
  std::size_t search_gap(Key key) { return walk(key + 1, 0); }

  PathLabels paths() const {
    PathLabels labels(nodes_.size());
    for (Key key = 1; key < nodes_.size(); ++key) {
      if (labels[key] != 0) continue;
      Key top = key;
      while (nodes_[top].parent != 0 && nodes_[nodes_[top].parent].preferred == top) {
        top = nodes_[top].parent;
      }
      for (Key at = top; at != 0; at = nodes_[at].preferred) labels[at] = key;
    }
    return labels;
  }

 private:
  struct Node {
    Key parent = 0, left = 0, right = 0, preferred = 0;
  };

  std::size_t walk(Key key, Key stop) {
    std::size_t switches = 0;
    for (Key at = root_; at != 0; at = at == stop ? 0 : nodes_[at].preferred) {
      const Key wanted = key <= at ? nodes_[at].left : nodes_[at].right;
      switches += std::exchange(nodes_[at].preferred, wanted) != wanted;
    }
    return switches;
  }

  Key link(Key low, Key high, Key parent = 0) {
    if (low > high) return 0;
    const Key root = (low + high) / 2;
    const Key left = link(low, root - 1, root);
    nodes_[root] = {parent, left, link(root + 1, high, root), left};
    return root;
  }

  std::vector<Node> nodes_;
  Key root_;
};

// The same labels, read off a tree's marks.
inline PathLabels auxiliary_trees(const trees::SearchTree& tree, trees::Key keys) {
  std::vector<std::size_t> root_of_node;
  std::vector<std::size_t> root_of_key(keys + 1);
  tree.walk([&](const trees::NodeView& node) {
    root_of_node.push_back(node.marked || node.level == 0 ? node.number
                                                          : root_of_node[node.parent]);
    for (const trees::Key key : node.keys) root_of_key[key] = root_of_node.back();
  });
  std::vector<trees::Key> smallest(root_of_node.size());
  for (trees::Key key = keys; key >= 1; --key) smallest[root_of_key[key]] = key;
  PathLabels labels(keys + 1);
  for (trees::Key key = 1; key <= keys; ++key) labels[key] = smallest[root_of_key[key]];
  return labels;
}

}  // namespace belga::test
