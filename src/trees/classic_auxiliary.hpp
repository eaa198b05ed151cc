#pragma once

#include <array>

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

  // Leaves key `index` of the pointer's node alone in its ancestor at level `top`, above two
  // classic B-trees. The costs of the concatenations on each side telescope to O(height).
  void split(std::size_t index, std::size_t top) {
    Sizes roots{index, machine_.node().size() - index - 1};
    single_out(machine_, index);
    while (machine_.level() > top) {
      const std::size_t before = machine_.index_in_parent();
      const std::size_t after = machine_.keys_in_parent() - before;
      lift(machine_);
      if (before > 0) roots[0] = mend(0, roots[0]);
      if (after > 0) roots[1] = mend(1, roots[1]);
    }
  }

  // Makes one classic B-tree of a node of one key and the classic B-trees on its two sides, in
  // O(1 + the difference of their heights). If it is higher than both, its root has one key.
  void concatenate() { concatenate({}); }

 private:
  // The keys in the roots of the trees on two sides of a key, where the pointer has seen them, and
  // otherwise 0. What it knows saves it a look.
  using Sizes = std::array<std::size_t, 2>;

  std::size_t height_below(std::size_t link) const {
    return inner_height(machine_.node().links[link]);
  }

  void concatenate(Sizes roots) {
    const std::size_t higher = std::max(height_below(0), height_below(1));
    if (height_below(0) == height_below(1)) {
      if (higher > 0) join_or_balance(roots);
      return;
    }
    // The key sinks one level along the facing edge of the higher tree.
    const std::size_t side = height_below(0) == higher ? 0 : 1;
    machine_.down(side);
    if (higher == 1) return fuse_with_parent();
    machine_.rotate({side == 0 ? machine_.node().size() : 0, 1}, Land::child);
    roots[side] = 0;
    concatenate_and_return(roots, higher);
  }

  // The same for a key that was taken from the parent, whose tree has `height`.
  void concatenate_and_return(Sizes roots, std::size_t height) {
    concatenate(roots);
    1 + height_below(0) == height ? fuse_with_parent() : machine_.up();
  }

  // After a lift, the child on `side` is classic but for its innermost subtree, which may be low,
  // and has `inner_keys` in its root. Returns the keys in the root of the result.
  std::size_t mend(std::size_t side, std::size_t inner_keys) {
    machine_.down(side);
    const std::size_t keys = machine_.node().size();
    const std::size_t height = 1 + height_below(side == 0 ? 0 : keys);
    Sizes roots{};
    roots[1 - side] = inner_keys;
    const bool is_low = 1 + height_below(side == 0 ? keys : 0) < height;
    if (keys == 1) {
      concatenate(roots);
    } else if (is_low || inner_keys < classic_min_keys(machine_.B())) {
      machine_.demote({side == 0 ? keys - 1 : 0, 1}, Land::child);
      concatenate_and_return(roots, height);
    }
    const std::size_t result = machine_.node().size();
    machine_.up();
    return result;
  }

  // The two children may be less than half full.
  void join_or_balance(Sizes roots) {
    const std::size_t last = roots[0] == 0 && roots[1] != 0 ? 0 : 1;
    if (roots[1 - last] == 0) {
      machine_.down(1 - last);
      roots[1 - last] = machine_.node().size();
      machine_.up();
    }
    machine_.down(last);
    roots[last] = machine_.node().size();
    const auto [left, right] = roots;
    if (left + right + 2 <= machine_.B()) {
      return machine_.join(last == 0 ? model::Side::right : model::Side::left, Land::parent);
    }
    if (std::min(left, right) >= classic_min_keys(machine_.B())) return machine_.up();

    // The larger child gives its spare keys to the parent, which passes as many to the smaller.
    const model::Interval new_left{0, (left + right) / 2};
    const std::size_t new_right = left + right - new_left.count;
    if (last != (left < right ? 1 : 0)) {
      machine_.up();
      machine_.down(1 - last);
    }
    if (left < right) {
      machine_.rotate({1 + right - new_right, new_right}, Land::parent);
      machine_.down(0);
      machine_.rotate(new_left, Land::parent);
    } else {
      machine_.rotate(new_left, Land::parent);
      machine_.down(machine_.node().size());
      machine_.rotate({1, new_right}, Land::parent);
    }
  }

  // The pointer's node and its parent, one of which has one key, belong on one level. If they
  // cannot be one node, they become two below their middle key.
  void fuse_with_parent() {
    const std::size_t keys = machine_.keys_in_parent() + machine_.node().size();
    if (keys < machine_.B()) return machine_.rotate(model::Interval{}, Land::parent);
    machine_.rotate({0, keys / 2}, Land::parent);
    machine_.demote({1, keys - keys / 2 - 1});
  }

  Machine& machine_;
};

}  // namespace belga::trees
