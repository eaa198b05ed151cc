#pragma once

#include <cstdint>

#include "model/node_store.hpp"
#include "storage/bytes.hpp"

namespace belga::trees {

// The fewest keys in a node of a classic B-tree, other than its root.
constexpr std::size_t classic_min_keys(std::size_t B) { return B / 2 - 1; }

// Builds the lowest classic B-tree on a stream of keys, with one node a level in memory. The
// source is asked for next_link(), next_entry(), next_link() and so on, in key order; the links
// are those of the leaves.
template <typename Schema, typename Source>
class ClassicBuilder {
 public:
  using Node = typename Schema::Node;
  using Link = typename Node::Link;

  ClassicBuilder(const model::NodeStore<Schema>& nodes, std::size_t B, Source& source,
                 std::size_t rank = 1)
      : nodes_(nodes), B_(B), source_(source), rank_(rank) {}

  Link build(std::uint64_t keys) {
    std::uint64_t capacity = 1;
    while (capacity < keys + 1) capacity *= B_;
    return build_subtree(keys + 1, capacity);
  }

 private:
  // A subtree with `gaps` leaf links, of the height that could have `capacity`. Spreading the gaps
  // evenly over as few children as possible leaves each at least half full.
  Link build_subtree(std::uint64_t gaps, std::uint64_t capacity) {
    if (capacity == 1) return source_.next_link();
    const std::uint64_t children = storage::divide_up(gaps, capacity / B_);
    Node node;
    node.entries.reserve(children - 1);
    node.links.reserve(children);
    for (std::uint64_t i = 0; i < children; ++i) {
      if (i > 0) node.entries.push_back(source_.next_entry());
      node.links.push_back(build_subtree((gaps + i) / children, capacity / B_));
    }
    return nodes_.append(node, rank_);
  }

  const model::NodeStore<Schema>& nodes_;
  std::size_t B_;
  Source& source_;
  std::size_t rank_;
};

// The source of the laboratory's trees: the keys 1, 2, 3 and so on, with nothing between them.
template <typename Node>
struct CountingSource {
  typename Node::Key last = 0;

  typename Node::Link next_link() { return {}; }
  typename Node::Entry next_entry() { return {++last}; }
};

}  // namespace belga::trees
