// The Tango tree: the search of the Belga B-tree, with red-black auxiliary trees.

#include <algorithm>

#include "trees/model_tree.hpp"
#include "trees/preferred_paths.hpp"
#include "trees/red_black.hpp"

namespace belga::trees {
namespace {

struct TangoNote {
  Depth depth = 0;
  std::uint8_t rank = 0;
};

struct TangoSchema : model::FixedSchema<TangoNote, PathTag> {
  static void summarize(const Node& child, PathTag& tag) {
    summarize_depths(child, tag);
    tag.height = child.entries[0].note.rank;
  }
};

class TangoTree final : public ModelTree<TangoSchema> {
 public:
  explicit TangoTree(const Setup& setup) : ModelTree(setup) {
    machine().set_root(build(1, setup.keys, 0).node);
  }

  bool search(Key key) override {
    const PathSearch result = PreferredPaths<Machine, RedBlackAuxiliary<Machine>>(machine()).search(
        [key](const Node& node) { return node.locate(key); });
    switches_ += result.switches;
    return result.found;
  }

  std::uint64_t path_switches() const override { return switches_; }

  void check() const override {
    ModelTree::check();
    check_red_black(machine().nodes(), machine().root(), [this](const Node::Entry& entry) {
      model::verify(entry.note.depth == reference_depth(entry.key, keys()),
                    "a key does not have its depth in the reference tree");
    });
  }

 private:
  // The `count` keys from `first` on. Every key starts out preferring left.
  Link build(Key first, Key count, Depth depth) {
    if (count == 0) return {};
    Node path;
    for (; count > 0; count = keys_left_of_root(count), ++depth) {
      const Key root = first + keys_left_of_root(count);
      path.entries.push_back({root, {depth}});
      path.links.push_back(build(root + 1, keys_right_of_root(count), depth + 1));
    }
    path.links.emplace_back();
    std::reverse(path.entries.begin(), path.entries.end());
    std::reverse(path.links.begin(), path.links.end());
    return build_auxiliary_tree(machine().nodes(), path);
  }

  std::uint64_t switches_ = 0;
};

}  // namespace

TreeKind tango_kind() {
  return {.name = "tango",
          .summary = "The Tango tree, with red-black auxiliary trees",
          .make = make_tree<TangoTree>,
          .node_bytes = TangoSchema::full_node_bytes,
          .binary = true,
          .switches_paths = true};
}

}  // namespace belga::trees
