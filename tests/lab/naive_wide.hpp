#pragma once

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "belga/lab.hpp"

namespace belga::test {

// The wide tree as docs/algorithm.md defines it, with every node and preference stored. For a
// fan-out above 2, and at least two static subtrees.
class NaiveWide {
  using Key = lab::Key;

 public:
  NaiveWide(Key keys, std::size_t B, std::size_t static_levels, std::size_t fanout) {
    Key capacity = 1;
    for (std::size_t level = 0; level < static_levels; ++level) capacity *= B;
    const Key subtrees = (keys + capacity) / capacity;
    for (Key i = 0, key = 0; i + 1 < subtrees; ++i)
      between_.push_back(key += (keys + 1 + i) / subtrees);
    for (capacity = 1; capacity < subtrees;) capacity *= fanout;
    add_node(0, subtrees, capacity, fanout);
  }

  struct Step {
    std::size_t paths_entered = 0;  // Below the root.
    std::size_t switches = 0;
  };

  Step search(Key key, bool heads) {
    Step step;
    for (Node* node = &nodes_[0]; !node->children.empty();) {
      const auto at = std::lower_bound(node->keys.begin(), node->keys.end(), key);
      const std::size_t child = at - node->keys.begin();
      const bool found = at != node->keys.end() && *at == key;
      alternations += node->last_taken != no_child && node->last_taken != child;
      node->last_taken = child;
      step.paths_entered += !found && child != node->preferred;
      if (heads) step.switches += std::exchange(node->preferred, child) != child;
      if (found) break;
      node = &nodes_[node->children[child]];
    }
    return step;
  }

  // The keys of each preferred path, by its smallest.
  std::map<Key, std::vector<Key>> paths() const {
    std::map<Key, std::vector<Key>> all;
    for (std::vector<std::size_t> tops{0}; !tops.empty();) {
      std::vector<Key> path;
      const Node* node = &nodes_[tops.back()];
      for (tops.pop_back();; node = &nodes_[node->children[node->preferred]]) {
        path.insert(path.end(), node->keys.begin(), node->keys.end());
        if (node->children.empty()) break;
        for (std::size_t i = 0; i < node->children.size(); ++i) {
          if (i != node->preferred) tops.push_back(node->children[i]);
        }
      }
      std::sort(path.begin(), path.end());
      all[path.front()] = path;
    }
    return all;
  }

  // The interleave bound, over the nodes that can switch, with each expanded into a right spine.
  std::uint64_t interleave(const std::vector<Key>& searches) const {
    std::map<Key, bool> went_left;
    std::uint64_t changes = 0;
    for (const Key key : searches) {
      for (const Node* node = &nodes_[0]; !node->children.empty();) {
        std::size_t i = 0;
        for (; i < node->keys.size(); ++i) {
          const bool left = key <= node->keys[i];
          changes +=
              std::exchange(went_left.try_emplace(node->keys[i], left).first->second, left) != left;
          if (left) break;
        }
        if (i < node->keys.size() && key == node->keys[i]) break;
        node = &nodes_[node->children[i]];
      }
    }
    return changes;
  }

  std::size_t nodes() const { return nodes_.size(); }

  // Consecutive searches through a node that take different children, whatever the coin says.
  std::uint64_t alternations = 0;

 private:
  static constexpr std::size_t no_child = SIZE_MAX;

  struct Node {
    std::vector<Key> keys;
    std::vector<std::size_t> children;  // None on the last level.
    std::size_t preferred = 0;
    std::size_t last_taken = no_child;
  };

  // Over `subtrees` static subtrees from `first` on, of the height that could have `capacity`.
  std::size_t add_node(Key first, Key subtrees, Key capacity, std::size_t fanout) {
    const std::size_t number = nodes_.size();
    nodes_.emplace_back();
    capacity /= fanout;
    const Key children = (subtrees + capacity - 1) / capacity;
    for (Key i = 0; i < children; ++i) {
      if (i > 0) nodes_[number].keys.push_back(between_[first - 1]);
      const Key share = (subtrees + i) / children;
      if (capacity > 1) {
        const std::size_t child = add_node(first, share, capacity, fanout);
        nodes_[number].children.push_back(child);
      }
      first += share;
    }
    return number;
  }

  std::vector<Key> between_;
  std::vector<Node> nodes_;
};

}  // namespace belga::test
