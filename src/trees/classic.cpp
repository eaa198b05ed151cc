// The classic B-tree: bulk-built as low as it can be, and never changed by a search.

#include <algorithm>
#include <optional>

#include "trees/classic_build.hpp"
#include "trees/model_tree.hpp"

namespace belga::trees {
namespace {

using ClassicSchema = model::FixedSchema<>;

class ClassicTree final : public ModelTree<ClassicSchema> {
 public:
  explicit ClassicTree(const Setup& setup) : ModelTree(setup) {
    CountingSource<Node> source;
    machine().set_root(ClassicBuilder(machine().nodes(), setup.B, source).build(setup.keys).node);
  }

  bool search(Key key) override { return descend_to(key); }

  void check() const override {
    ModelTree::check();
    std::optional<std::size_t> leaf_level;
    walk([&](const NodeView& node) {
      model::verify(node.keys.size() >= (node.level == 0 ? 1 : classic_min_keys(machine().B())),
                    "a node is less than half full");
      if (std::count(node.has_child.begin(), node.has_child.end(), false) == 0) return;
      if (!leaf_level) leaf_level = node.level;
      model::verify(node.level == leaf_level, "leaves are at different depths");
    });
  }
};

}  // namespace

TreeKind classic_kind() {
  return {.name = "classic",
          .summary = "The classic B-tree, which searches never change",
          .make = make_tree<ClassicTree>,
          .node_bytes = ClassicSchema::full_node_bytes};
}

}  // namespace belga::trees
