#pragma once

#include <bit>

#include "model/operation.hpp"
#include "model/schema.hpp"
#include "trees/classic_build.hpp"
#include "trees/reference_tree.hpp"

// Binary search trees are the model at B = 2.

namespace belga::trees {

// The pointer's key takes its parent's place. The pointer stays with it, or lands on the old
// parent.
template <typename Machine>
void rotate_up(Machine& machine, model::Land land = model::Land::parent) {
  machine.rotate(model::Interval{1 - machine.index_in_parent(), 1}, land);
}

// Builds the shape of the reference tree from a stream, as ClassicBuilder does. Notes that have a
// rank get the one that makes it a red-black tree.
template <typename Nodes, typename Source>
class BalancedBuilder {
 public:
  using Node = typename Nodes::Node;

  BalancedBuilder(Nodes& nodes, Source& source) : nodes_(nodes), source_(source) {}

  typename Node::Link build(std::uint64_t keys) {
    if (keys == 0) return source_.next_link();
    Node node;
    node.links.push_back(build(keys_left_of_root(keys)));
    node.entries.push_back(source_.next_entry());
    node.links.push_back(build(keys_right_of_root(keys)));
    if constexpr (requires { node.entries[0].note.rank; }) {
      node.entries[0].note.rank = std::bit_width(keys + 1) - 1;
    }
    return nodes_.append(node);
  }

 private:
  Nodes& nodes_;
  Source& source_;
};

// What a BST algorithm that starts from that shape on 1..keys derives from.
template <typename BinarySchema = model::FixedSchema<>>
struct FromBalanced {
  using Schema = BinarySchema;

  template <typename Nodes>
  static auto build(Nodes& nodes, model::Key keys) {
    CountingSource<typename Schema::Node> source;
    return BalancedBuilder(nodes, source).build(keys);
  }
};

// A source for builders that hands out the links and keys of one wide node.
template <typename Node>
struct NodeSource {
  const Node& node;
  std::size_t next = 0;

  typename Node::Link next_link() const { return node.links[next]; }
  typename Node::Entry next_entry() { return node.entries[next++]; }
};

// Stores a node of any width as a balanced tree below a marked link.
template <typename Nodes, typename Node>
typename Node::Link build_auxiliary_tree(Nodes& nodes, const Node& wide) {
  NodeSource<Node> source{wide};
  auto link = BalancedBuilder(nodes, source).build(wide.size());
  link.tag.marked = true;
  return link;
}

}  // namespace belga::trees
