#pragma once

#include "model/failure.hpp"
#include "model/operation.hpp"
#include "trees/classic_auxiliary.hpp"
#include "trees/path_node.hpp"

namespace belga::trees {

struct PathSearch {
  bool found = false;
  std::size_t switches = 0;
  model::NodeId gap = {};  // After a miss, the null link where the search ended.
};

// The search of the Belga B-tree, for any key type, placement and kind of auxiliary tree.
//
// Invariants, between searches:
//  1. The keys form one search tree. Its marked links divide it into auxiliary trees.
//  2. The keys of an auxiliary tree are one preferred path: in key order, their depths rise and
//     then fall, and no two are equal.
//  3. An auxiliary tree below another is deeper than the two keys that it hangs between. The
//     deeper of those is the parent, in the reference tree, of the top of its path.
//  4. Each auxiliary tree is balanced; ClassicAuxiliary keeps it a classic B-tree.
//  5. A link's tag gives the depth range and height of its auxiliary tree below it.
template <typename Machine, typename Auxiliary = ClassicAuxiliary<Machine>>
class PreferredPaths {
 public:
  explicit PreferredPaths(Machine& machine) : machine_(machine), auxiliary_(machine) {}

  // `locate(node)` gives the Position of the key sought. Each switch extends the path at the root
  // of the whole tree, so the upper path is always that one.
  template <typename Locate>
  PathSearch search(const Locate& locate) {
    if (!machine_.start()) return {.gap = machine_.root()};
    PathSearch result;
    for (int settled = no_depth;; ++result.switches) {
      const Exit exit = find_exit(locate);
      result.found = exit.found != no_depth;
      result.gap = exit.link.node;
      // The key's left region includes the key, so the search turns left there and ends.
      if (result.found && (exit.turn() > exit.found || settled == exit.found)) return result;
      if (exit.link.node.null() && exit.turn() == exit.bottom) return result;
      model::verify(exit.turn() > settled, "a path is no deeper than the one above it");
      settled = exit.turn();
      switch_child(exit);
    }
  }

 private:
  using Link = typename Machine::Node::Link;
  using Side = model::Side;

  // The depths of the path's keys on either side of a gap or a run of keys.
  struct Fence {
    int left = no_depth;
    int right = no_depth;
  };

  // Where a search leaves the path at the root.
  struct Exit {
    Link link;
    std::size_t index = 0;  // Of that link, in the pointer's node.
    Fence fence;
    int found = no_depth;   // The depth of the key sought, if it is on the path.
    int bottom = no_depth;  // The greatest depth on the path.

    // The depth of the key whose other child the link stands for.
    int turn() const { return std::max(fence.left, fence.right); }
  };

  template <typename Locate>
  Exit find_exit(const Locate& locate) {
    Exit exit;
    PathTag whole;
    summarize_depths(machine_.node(), whole);
    exit.bottom = whole.max_depth;
    for (;; machine_.down(exit.index)) {
      const auto& node = machine_.node();
      const model::Position at = locate(node);
      if (at.index > 0) exit.fence.left = node.entries[at.index - 1].note.depth;
      if (at.index < node.size()) exit.fence.right = node.entries[at.index].note.depth;
      if (at.found) exit.found = exit.fence.right;
      exit.index = at.index;
      exit.link = node.links[at.index];
      if (!is_inner(exit.link)) return exit;
    }
  }

  void switch_child(const Exit& exit) {
    if (machine_.at_root() && switch_by_one_rotation(exit)) return;
    climb_to_root();
    if (exit.bottom > exit.turn()) cut(exit.turn() + 1);
    if (!exit.link.node.null()) merge(exit.fence);
  }

  // Where each path has one node before and after, the child trades its keys for those cut off.
  bool switch_by_one_rotation(const Exit& exit) {
    if (!is_auxiliary_leaf(machine_.node())) return false;
    model::Interval lower = keys_from_depth(machine_.node(), exit.turn() + 1);
    if (exit.link.node.null()) {
      typename Machine::Tag tag;
      tag.marked = true;
      machine_.demote(lower, model::Land::parent, tag);
      return true;
    }
    const std::size_t room = machine_.B() - 1 - (machine_.node().size() - lower.count);
    if (room == 0) return false;
    machine_.down(exit.index);
    if (machine_.node().size() > room || !is_auxiliary_leaf(machine_.node())) return false;
    if (lower.first >= exit.index) lower.first += machine_.node().size();
    machine_.rotate(lower, model::Land::parent);
    return true;
  }

  // The keys of `depth` and deeper become an auxiliary tree of their own.
  void cut(int depth) {
    set_mark_within({neighbour_of(depth, Side::left), neighbour_of(depth, Side::right)}, true);
  }

  // The auxiliary tree that hangs within `fence` becomes part of the one at the root.
  void merge(Fence fence) { set_mark_within(fence, false); }

  // Two splits gather all that is within the fence below one link; two concatenations undo them.
  void set_mark_within(Fence fence, bool marked) {
    if (fence.left == no_depth || fence.right == no_depth) {
      const bool left = fence.left != no_depth;
      split_at(left ? Side::left : Side::right, left ? fence.left : fence.right);
      set_mark(left ? 1 : 0, marked);
    } else {
      split_at(Side::left, fence.left);
      machine_.down(1);
      split_at(Side::right, fence.right);
      set_mark(0, marked);
      auxiliary_.concatenate();
      machine_.up();
    }
    auxiliary_.concatenate();
  }

  // The depth of the key just outside the keys of `depth` and deeper, on one side.
  int neighbour_of(int depth, Side side) {
    int passed = no_depth;
    for (;;) {
      const DepthScan scan = scan_for_depth(machine_.node(), side, depth);
      passed = std::max(passed, scan.passed);
      if (scan.at.found || machine_.node().links[scan.at.index].tag.min_depth >= depth) break;
      machine_.down(scan.at.index);
    }
    climb_to_root();
    return passed;
  }

  void split_at(Side side, int depth) {
    auxiliary_.split([=](const auto& node) { return scan_for_depth(node, side, depth).at; });
  }

  void set_mark(std::size_t index, bool marked) {
    auto tag = machine_.node().links[index].tag;
    tag.marked = marked;
    machine_.set_tag(index, tag);
  }

  void climb_to_root() {
    while (!machine_.at_root()) machine_.up();
  }

  Machine& machine_;
  Auxiliary auxiliary_;
};

}  // namespace belga::trees
