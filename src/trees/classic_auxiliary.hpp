#pragma once

#include "model/operation.hpp"
#include "trees/classic_build.hpp"
#include "trees/path_node.hpp"

namespace belga::trees {

// Makes key `index` the only key of the pointer's node.
template <typename Machine>
void single_out(Machine& machine, std::size_t index) {
  const std::size_t after = machine.node().size() - index - 1;
  if (after > 0) machine.demote({index + 1, after});
  if (index > 0) machine.demote({0, index});
}

// The one key of the pointer's node becomes the only key of its parent, and the pointer follows.
template <typename Machine>
void lift(Machine& machine) {
  const std::size_t before = machine.index_in_parent();
  const std::size_t after = machine.keys_in_parent() - before;
  machine.rotate(before > 0 ? model::Interval{0, before} : model::Interval{1, after},
                 model::Land::parent);
  if (before > 0 && after > 0) machine.demote({1, after});
}

// Split and concatenate for classic B-trees, by model operations. Each works on the auxiliary
// subtree at the pointer, takes marked links for empty ones, and ends with the pointer on the root
// of its result. The recursion is as deep as the auxiliary tree is high.
template <typename Machine>
class ClassicAuxiliary {
  using Land = model::Land;

 public:
  explicit ClassicAuxiliary(Machine& machine) : machine_(machine) {}

  // Leaves the key that `locate` leads to alone in the root, above two classic B-trees. The costs
  // of the concatenations on each side telescope to O(height).
  template <typename Locate>
  void split(const Locate& locate) {
    const model::Position at = locate(machine_.node());
    if (at.found) return single_out(machine_, at.index);
    const std::size_t keys = machine_.node().size();
    machine_.down(at.index);
    split(locate);
    lift(machine_);
    if (at.index > 0) mend(model::Side::left);
    if (at.index < keys) mend(model::Side::right);
  }

  // Makes one classic B-tree of a node of one key and the classic B-trees on its two sides, in
  // O(1 + the difference of their heights). If it is higher than both, its root has one key.
  void concatenate() {
    const std::size_t left = inner_height(machine_.node().links[0]);
    const std::size_t right = inner_height(machine_.node().links[1]);
    if (left == right) {
      if (left > 0) join_or_balance();
      return;
    }
    // The key sinks one level along the facing edge of the higher tree.
    machine_.down(left > right ? 0 : 1);
    machine_.rotate({left > right ? machine_.node().size() : 0, 1}, Land::child);
    concatenate();
    const bool grew = 1 + inner_height(machine_.node().links[0]) == std::max(left, right);
    grew ? insert_into_parent() : machine_.up();
  }

 private:
  // After a lift, the child on `side` is classic but for its innermost subtree, which may be low.
  void mend(model::Side side) {
    machine_.down(side == model::Side::left ? 0 : 1);
    single_out(machine_, side == model::Side::left ? machine_.node().size() - 1 : 0);
    concatenate();
    machine_.up();
  }

  // The two children were roots, so either may be less than half full.
  void join_or_balance() {
    machine_.down(0);
    const std::size_t left = machine_.node().size();
    machine_.up();
    machine_.down(1);
    const std::size_t right = machine_.node().size();
    if (left + right + 2 <= machine_.B()) return machine_.join(model::Side::left, Land::parent);
    if (std::min(left, right) >= classic_min_keys(machine_.B())) return machine_.up();

    const model::Interval new_left{0, (left + right) / 2};
    const std::size_t new_right = left + right - new_left.count;
    // The larger child gives its spare keys to the parent, which passes as many to the smaller.
    if (left < right) {
      machine_.rotate({1 + right - new_right, new_right}, Land::parent);
      machine_.down(0);
      machine_.rotate(new_left, Land::parent);
    } else {
      machine_.up();
      machine_.down(0);
      machine_.rotate(new_left, Land::parent);
      machine_.down(machine_.node().size());
      machine_.rotate({1, new_right}, Land::parent);
    }
  }

  // The pointer's node has one key and is a level too high. A full parent splits in two.
  void insert_into_parent() {
    const std::size_t keys = machine_.keys_in_parent() + 1;
    if (keys < machine_.B()) return machine_.rotate(model::Interval{}, Land::parent);
    machine_.rotate({0, keys / 2}, Land::parent);
    machine_.demote({1, keys - keys / 2 - 1});
  }

  Machine& machine_;
};

}  // namespace belga::trees
