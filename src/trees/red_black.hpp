#pragma once

#include <vector>

#include "model/failure.hpp"
#include "trees/binary.hpp"
#include "trees/path_node.hpp"

// Red-black trees in terms of ranks (black heights): a key is red if it has its parent's rank.
// A schema keeps the rank in `note.rank` and copies it to `tag.height`.
//
// Invariants, where a null or marked link has rank 0:
//  1. A key's rank is that of each child, or one more.
//  2. A key's rank is more than that of each grandchild.

namespace belga::trees {

// Split and concatenate by rotations, with the contract of ClassicAuxiliary.
template <typename Machine>
class RedBlackAuxiliary {
 public:
  explicit RedBlackAuxiliary(Machine& machine) : machine_(machine) {}

  void split(std::size_t /*index*/, std::size_t top) {
    while (machine_.level() > top) {
      rotate_up(machine_, model::Land::child);
      concatenate();
      machine_.up();
    }
  }

  // The key sinks along the facing edge of the higher tree, and is repaired as after an insert.
  void concatenate() {
    if (rank_below(0) == rank_below(1)) return set_rank(rank_below(0) + 1);
    const std::size_t edge = rank_below(0) > rank_below(1) ? 1 : 0;
    machine_.down(1 - edge);
    rotate_up(machine_, model::Land::child);
    concatenate();
    const std::size_t grandchild = rank_below(edge);
    machine_.up();
    if (grandchild < rank()) return;
    if (rank_below(1 - edge) == rank()) return set_rank(rank() + 1);
    machine_.down(edge);
    rotate_up(machine_);
  }

 private:
  std::size_t rank() const { return machine_.node().entries[0].note.rank; }
  std::size_t rank_below(std::size_t side) const {
    return inner_height(machine_.node().links[side]);
  }

  void set_rank(std::size_t value) {
    if (value == rank()) return;
    auto note = machine_.node().entries[0].note;
    note.rank = value;
    machine_.set_note(0, note);
  }

  Machine& machine_;
};

// Tests both invariants, and the tags of unmarked links, in a tree of red-black trees.
template <typename Schema, typename Visit>
void check_red_black(const model::NodeStore<Schema>& nodes, model::NodeId root,
                     const Visit& visit) {
  struct Pending {
    typename Schema::Node::Link link;
    bool red;
  };
  std::vector<Pending> stack;
  if (!root.null()) stack.push_back({{root}, false});
  while (!stack.empty()) {
    const Pending next = stack.back();
    stack.pop_back();
    const auto node = nodes.load(next.link.node);
    auto tag = next.link.tag;
    Schema::summarize(node, tag);
    model::verify(next.link.node == root || tag.marked || tag == next.link.tag,
                  "a link has the wrong tag");
    const std::size_t rank = node.entries[0].note.rank;
    for (const auto& link : node.links) {
      const bool red = inner_height(link) == rank;
      model::verify(rank > 0 && (red || inner_height(link) + 1 == rank), "black heights differ");
      model::verify(!red || !next.red, "a red key has a red child");
      if (!link.node.null()) stack.push_back({link, red});
    }
    visit(node.entries[0]);
  }
}

}  // namespace belga::trees
