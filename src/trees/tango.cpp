// The Tango tree: the search of the Belga B-tree, with red-black auxiliary trees.

#include <algorithm>

#include "trees/bst_algorithm.hpp"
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

struct Tango {
  using Schema = TangoSchema;
  using Node = Schema::Node;

  // The `count` keys from `first` on. Every key starts out preferring left.
  template <typename Nodes>
  static Node::Link build(Nodes& nodes, Key count, Key first = 1, Depth depth = 0) {
    if (count == 0) return {};
    Node path;
    for (; count > 0; count = keys_left_of_root(count), ++depth) {
      const Key root = first + keys_left_of_root(count);
      path.entries.push_back({root, {depth}});
      path.links.push_back(build(nodes, keys_right_of_root(count), root + 1, depth + 1));
    }
    path.links.emplace_back();
    std::reverse(path.entries.begin(), path.entries.end());
    std::reverse(path.links.begin(), path.links.end());
    return build_auxiliary_tree(nodes, path);
  }

  template <typename Machine>
  bool search(Machine& machine, Key key) {
    const PathSearch result =
        PreferredPaths<Machine, RedBlackAuxiliary<Machine>>(machine).search(towards(key));
    switches += result.switches;
    return result.found;
  }

  static void check(const model::NodeStore<Schema>& nodes, model::NodeId root, Key keys) {
    check_red_black(nodes, root, [keys](const Node::Entry& entry) {
      model::verify(entry.note.depth == reference_depth(entry.key, keys),
                    "a key does not have its depth in the reference tree");
    });
  }

  std::uint64_t switches = 0;
};

}  // namespace

TreeKind tango_kind() {
  return plain_bst_kind<Tango>({.name = "tango",
                                .summary = "The Tango tree, with red-black auxiliary trees",
                                .switches_paths = true});
}

TreeKind tango_blocked_kind() {
  return blocked_bst_kind<Tango>(
      {.name = "tango-blocked", .summary = "tango, run as a B-tree", .switches_paths = true});
}

}  // namespace belga::trees
