#pragma once

#include <functional>

#include "model/node_store.hpp"
#include "trees/separators/schema.hpp"

namespace belga::trees::separators {

// Goes through a subtree in key order, with no pin held while it calls back. However the links
// are damaged, it meets at most `budget` separators and recurses at most max_children deep.
struct Traversal {
  model::NodeStore<Schema> nodes;
  std::uint64_t budget;
  std::function<void(model::NodeId)> on_node = {};  // Once it is read, so it may be freed.
  std::function<void(storage::PageLink)> on_leaf = {};
  std::function<void(const Node::Entry&)> on_separator = {};

  void visit(model::NodeId id, std::size_t level = 0);
  void visit(const Node& node, std::size_t level = 0);
};

}  // namespace belga::trees::separators
