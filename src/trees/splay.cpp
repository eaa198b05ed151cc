// Sleator and Tarjan's splay tree, splayed from the bottom up.

#include "trees/binary.hpp"
#include "trees/classic_build.hpp"
#include "trees/model_tree.hpp"

namespace belga::trees {
namespace {

using SplaySchema = model::FixedSchema<>;

class SplayTree final : public ModelTree<SplaySchema> {
 public:
  explicit SplayTree(const Setup& setup) : ModelTree(setup) {
    CountingSource<Node> source;
    machine().set_root(BalancedBuilder(machine().nodes(), source).build(setup.keys).node);
  }

  bool search(Key key) override {
    const bool found = descend_to(key);
    while (machine().level() >= 2) double_rotation();
    if (!machine().at_root()) rotate_up(machine());
    return found;
  }

 private:
  void double_rotation() {
    const std::size_t side = machine().index_in_parent();
    if (side == machine().link_taken_at(machine().level() - 2)) {
      machine().up();  // Zig-zig turns the upper edge first.
      rotate_up(machine());
      machine().down(side);
    } else {
      rotate_up(machine());
    }
    rotate_up(machine());
  }
};

}  // namespace

TreeKind splay_kind() {
  return {.name = "splay",
          .summary = "Sleator and Tarjan's splay tree",
          .make = make_tree<SplayTree>,
          .node_bytes = SplaySchema::full_node_bytes,
          .binary = true};
}

}  // namespace belga::trees
