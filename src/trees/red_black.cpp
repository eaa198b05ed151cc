// The red-black tree. Its keys are fixed, so it is built once and searches never change it.

#include "trees/red_black.hpp"

#include "trees/classic_build.hpp"
#include "trees/model_tree.hpp"

namespace belga::trees {
namespace {

struct RedBlackNote {
  std::uint8_t rank = 0;
};

struct RedBlackSchema : model::FixedSchema<RedBlackNote, PathTag> {
  static void summarize(const Node& child, PathTag& tag) {
    tag.height = child.entries[0].note.rank;
  }
};

class RedBlackTree final : public ModelTree<RedBlackSchema> {
 public:
  explicit RedBlackTree(const Setup& setup) : ModelTree(setup) {
    CountingSource<Node> source;
    machine().set_root(BalancedBuilder(machine().nodes(), source).build(setup.keys).node);
  }

  bool search(Key key) override { return descend_to(key); }

  void check() const override {
    ModelTree::check();
    check_red_black(machine().nodes(), machine().root(), [](const Node::Entry& /*entry*/) {});
  }
};

}  // namespace

TreeKind red_black_kind() {
  return {.name = "red-black",
          .summary = "The red-black tree, which searches never change",
          .make = make_tree<RedBlackTree>,
          .node_bytes = RedBlackSchema::full_node_bytes,
          .binary = true};
}

}  // namespace belga::trees
