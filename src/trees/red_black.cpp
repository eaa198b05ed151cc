// The red-black tree. Its keys are fixed, so it is built once and searches never change it.

#include "trees/red_black.hpp"

#include "trees/bst_algorithm.hpp"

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

struct RedBlack : FromBalanced<RedBlackSchema> {
  template <typename Machine>
  static bool search(Machine& machine, Key key) {
    return plain_search(machine, key);
  }

  static void check(const model::NodeStore<Schema>& nodes, model::NodeId root, Key /*keys*/) {
    check_red_black(nodes, root, [](const Schema::Node::Entry& /*entry*/) {});
  }
};

}  // namespace

TreeKind red_black_kind() {
  return plain_bst_kind<RedBlack>(
      {.name = "red-black", .summary = "The red-black tree, which searches never change"});
}

}  // namespace belga::trees
