// Sleator and Tarjan's splay tree, splayed from the bottom up.

#include "trees/binary.hpp"
#include "trees/bst_algorithm.hpp"

namespace belga::trees {
namespace {

struct Splay : FromBalanced<> {
  template <typename Machine>
  static bool search(Machine& machine, Key key) {
    const bool found = plain_search(machine, key);
    while (machine.level() >= 2) double_rotation(machine);
    if (!machine.at_root()) rotate_up(machine);
    return found;
  }

  template <typename Machine>
  static void double_rotation(Machine& machine) {
    const std::size_t side = machine.index_in_parent();
    if (side == machine.link_taken_at(machine.level() - 2)) {
      machine.up();  // Zig-zig turns the upper edge first.
      rotate_up(machine);
      machine.down(side);
    } else {
      rotate_up(machine);
    }
    rotate_up(machine);
  }
};

}  // namespace

TreeKind splay_kind() {
  return plain_bst_kind<Splay>({.name = "splay", .summary = "Sleator and Tarjan's splay tree"});
}

TreeKind splay_blocked_kind() {
  return blocked_bst_kind<Splay>({.name = "splay-blocked", .summary = "splay, run as a B-tree"});
}

}  // namespace belga::trees
