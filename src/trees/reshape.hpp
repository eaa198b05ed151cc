#pragma once

#include <algorithm>
#include <vector>

#include "trees/moves.hpp"
#include "trees/search_tree.hpp"

namespace belga::trees {

// Gives the tree at the pointer the shape of another on the same keys, in one pass in key order.
// Either may have nodes with no key, so the machine needs Rules::mixed.
//
// The keys not yet placed are a subtree, the rest. The pointer is on its root, and what has just
// been finished hangs from the first link there.
template <typename Machine>
class Reshaper {
 public:
  Reshaper(Machine& machine, const SearchTree& target) : machine_(machine) {
    target.walk([this](const NodeView& node) {
      children_.emplace_back(node.has_child.size(), absent);
      if (node.level > 0) children_[node.parent][node.index_in_parent] = node.number;
    });
  }

  void run() { finish_last(0); }

 private:
  using Land = model::Land;
  static constexpr std::size_t absent = SIZE_MAX;

  std::size_t keys_of(std::size_t node) const { return children_[node].size() - 1; }

  // The subtree of a node that is followed by more keys.
  void finish(std::size_t node) {
    if (node == absent) return raise_least_key();
    if (keys_of(node) == 0) {
      finish(children_[node].front());
      return machine_.demote({0, 0});
    }
    gather_keys(node);
    finish(children_[node].back());
    machine_.rotate(model::Interval{0, keys_of(node)}, Land::parent);
  }

  // The subtree of a node on the right spine, which has keys. The pointer ends on it.
  void finish_last(std::size_t node) {
    gather_keys(node);
    std::size_t last = children_[node].back();
    std::size_t keyless = 0;
    for (; last != absent && keys_of(last) == 0; last = children_[last].back()) ++keyless;
    if (last != absent) {
      finish_last(last);
      machine_.up();
    }
    for (; keyless > 0; --keyless) machine_.demote({keys_of(node), 0});
  }

  // All of a node but its last subtree, where the rest now is. If there is no rest, the pointer
  // ends on the node.
  void gather_keys(std::size_t node) {
    for (std::size_t key = 0; key < keys_of(node); ++key) {
      finish(children_[node][key]);
      const model::Interval rest{key + 1, machine_.node().size() - 1};
      if (key > 0) {
        machine_.rotate(rest, Land::child);
      } else if (rest.count > 0) {
        machine_.demote(rest, Land::child);
      }
      if (rest.count == 0) enter_rest();
    }
  }

  void enter_rest() {
    while (!machine_.node().links.back().node.null()) {
      down_rightmost(machine_);
      if (machine_.node().size() > 0) return;
      machine_.rotate(model::Interval{}, Land::parent);
    }
  }

  void raise_least_key() {
    while (!machine_.node().links.front().node.null()) {
      machine_.down(0);
      const std::size_t keys = machine_.keys_in_parent() + machine_.node().size();
      const std::size_t sinking = keys < machine_.B() ? 0 : machine_.B() - 1;
      machine_.rotate(model::Interval{keys - sinking, sinking}, Land::parent);
    }
  }

  Machine& machine_;
  std::vector<std::vector<std::size_t>> children_;  // Of the target's nodes, in preorder.
};

}  // namespace belga::trees
