#pragma once

#include "model/failure.hpp"
#include "model/operation.hpp"
#include "trees/classic_auxiliary.hpp"
#include "trees/moves.hpp"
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
//     then fall. Only the keys of one wide node have equal depths, and their path is one node.
//  3. An auxiliary tree below another is deeper than the two keys that it hangs between. The
//     deeper of those is the parent, in the reference tree, of the top of its path.
//  4. Each auxiliary tree is balanced; ClassicAuxiliary keeps it a classic B-tree.
//  5. A link's tag gives the depth range and height of its auxiliary tree below it.
template <typename Machine, typename Auxiliary = ClassicAuxiliary<Machine>>
class PreferredPaths {
 public:
  explicit PreferredPaths(Machine& machine) : machine_(machine), auxiliary_(machine) {}

  // `locate(node)` gives the Position of the key sought. Each switch extends the path at the root
  // of the whole tree, so the upper path is always that one. After a miss, the pointer is on the
  // node where the key leaves that path.
  template <typename Locate>
  PathSearch search(const Locate& locate) {
    if (!machine_.start()) return {.gap = machine_.root()};
    PathSearch result;
    Trail above;
    for (int settled = no_depth;; ++result.switches) {
      const Exit exit = find_exit(locate, above);
      const int turn = exit.turn().depth;
      result.found = exit.found != no_depth;
      result.gap = exit.link.node;
      // The key's left region includes the key, so the search turns left there and ends.
      if (result.found && (turn > exit.found || settled == exit.found)) return result;
      if (!leads_to_path(exit.link) && turn == exit.bottom) return result;
      model::verify(turn > settled, "a path is no deeper than the one above it");
      settled = turn;
      run(Procedure::path_switch, turn, [&] {
        if (!switch_by_one_rotation(exit, above)) cut_and_merge(exit);
      });
    }
  }

 private:
  using Link = typename Machine::Node::Link;
  using Side = model::Side;
  using Procedure = model::Procedure;

  // A machine that runs a BST as a B-tree has no observer for the BST's procedures.
  template <typename Steps>
  void run(Procedure procedure, int depth, const Steps& steps) {
    model::Observer* observer = nullptr;
    if constexpr (requires { machine_.observer(); }) observer = machine_.observer();
    if (observer != nullptr) observer->begin(procedure, depth);
    steps();
    if (observer != nullptr) observer->end();
  }

  // A key of the path at the root, on the pointer's way down.
  struct Fence {
    int depth = no_depth;
    std::size_t level = 0;
    std::size_t index = 0;
  };

  // What a search has learnt of that path.
  struct Trail {
    Fence left = {};  // The nearest keys on either side of the way down.
    Fence right = {};
    int found = no_depth;   // The depth of the key sought, if it is on the path.
    int bottom = no_depth;  // The greatest depth on the path.

    const Fence& turn() const { return left.depth > right.depth ? left : right; }
  };

  // Where a search leaves that path. The link stands for the other child of the key at the turn.
  struct Exit : Trail {
    Link link = {};
    std::size_t index = 0;  // Of that link, in the pointer's node.
  };

  // Goes on from the pointer's node. `above` is the trail down to that node, before and after.
  template <typename Locate>
  Exit find_exit(const Locate& locate, Trail& above) {
    if (machine_.at_root()) above = {.bottom = depths_at_pointer().max_depth};
    for (;;) {
      const auto& node = machine_.node();
      const model::Position at = locate(node);
      Exit exit{above, node.links[at.index], at.index};
      if (at.index > 0) exit.left = fence_at(at.index - 1);
      if (at.index < node.size()) exit.right = fence_at(at.index);
      if (at.found) exit.found = exit.right.depth;
      if (!is_inner(exit.link)) return exit;
      above = exit;
      machine_.down(at.index);
    }
  }

  // Where the pointer's leaf holds all that is cut off, and has room for all that is merged, the
  // child trades its keys for those.
  bool switch_by_one_rotation(const Exit& exit, const Trail& above) {
    const int turn = exit.turn().depth;
    model::Interval lower = keys_from_depth(machine_.node(), turn + 1);
    if (above.turn().depth > turn || (lower.count == 0 && exit.bottom > turn)) return false;
    if (!is_auxiliary_leaf(machine_.node())) return false;
    const std::size_t kept = machine_.node().size() - lower.count;
    const std::size_t least = machine_.at_root() ? 1 : classic_min_keys(machine_.B());
    const PathTag before = depths_at_pointer();
    if (leads_to_path(exit.link)) {
      if (exit.link.tag.height > 1 || kept + 1 == machine_.B()) return false;
      machine_.down(exit.index);
      const std::size_t merged = machine_.node().size();
      if (kept + merged < least || kept + merged >= machine_.B()) return false;
      if (lower.first >= exit.index) lower.first += merged;
      run(lower.count == 0 ? Procedure::merge : Procedure::cut_and_merge, turn,
          [&] { machine_.rotate(lower, model::Land::parent); });
    } else {
      if (kept < least) return false;
      run(Procedure::cut, turn,
          [&] { machine_.demote(lower, model::Land::parent, {.marked = true}); });
    }
    if (depths_at_pointer() != before) climb_to_level(machine_, 0);  // That renews the tags.
    return true;
  }

  // The cut ends at the key at the turn, and the merge begins there, so they share one split.
  void cut_and_merge(const Exit& exit) {
    const Fence& turn = exit.turn();
    const Side link_side = exit.left.depth > exit.right.depth ? Side::right : Side::left;
    climb_to_level(machine_, turn.level);
    const int depth = turn.depth;
    run(Procedure::split, depth, [&] { auxiliary_.split(turn.index, 0); });
    if (exit.bottom > depth)
      run(Procedure::cut, depth, [&] { mark_deeper_keys(opposite(link_side), depth, true); });
    if (leads_to_path(exit.link))
      run(Procedure::merge, depth, [&] { mark_deeper_keys(link_side, depth, false); });
    run(Procedure::concatenate, depth, [&] { auxiliary_.concatenate(); });
  }

  // The root holds one key, of `depth`. A split at the nearest shallower key on `side` gathers the
  // deeper ones below one link, and a concatenation undoes it.
  void mark_deeper_keys(Side side, int depth, bool marked) {
    const std::size_t index = side == Side::left ? 0 : 1;
    const Link& link = machine_.node().links[index];
    if (!is_inner(link) || link.tag.min_depth > depth) return set_mark(index, marked);
    machine_.down(index);
    const model::Position nearest = descend(
        machine_, [=](const auto& node) { return first_up_to_depth(node, opposite(side), depth); });
    run(Procedure::split, depth, [&] { auxiliary_.split(nearest.index, 1); });
    set_mark(1 - index, marked);
    run(Procedure::concatenate, depth, [&] { auxiliary_.concatenate(); });
    machine_.up();
  }

  void set_mark(std::size_t index, bool marked) {
    auto tag = machine_.node().links[index].tag;
    tag.marked = marked;
    machine_.set_tag(index, tag);
  }

  Fence fence_at(std::size_t index) const {
    return {machine_.node().entries[index].note.depth, machine_.level(), index};
  }

  PathTag depths_at_pointer() const {
    PathTag tag;
    summarize_depths(machine_.node(), tag);
    return tag;
  }

  Machine& machine_;
  Auxiliary auxiliary_;
};

}  // namespace belga::trees
