#pragma once

#include <array>
#include <utility>

#include "model/failure.hpp"
#include "model/node_store.hpp"
#include "trees/classic_build.hpp"
#include "trees/reference_tree.hpp"

namespace belga::trees {

// Tests invariants 2 to 5 of PreferredPaths, and shows each entry of a path to `visit` in key
// order, so that the caller can test the first. Depths and heights bound the recursion, whatever
// the pages hold.
template <typename Schema, typename Visit>
class BelgaChecker {
 public:
  BelgaChecker(const model::NodeStore<Schema>& nodes, std::size_t B, Visit visit,
               std::size_t fanout = binary_fanout)
      : nodes_(nodes), B_(B), visit_(std::move(visit)), fanout_(fanout) {}

  void check(model::NodeId root) {
    if (root.null()) return;
    Link link{root};
    Schema::summarize(nodes_.load(root), link.tag);
    check_path(link, no_depth);
  }

 private:
  using Node = typename Schema::Node;
  using Link = typename Node::Link;

  void check_path(const Link& top, int parent_depth) {
    model::verify(top.tag.min_depth > parent_depth, "a path is no deeper than the one above it");
    Node path;
    flatten(top, 1, path);
    const auto depth = [&](std::size_t i) -> int {
      return i < path.size() ? path.entries[i].note.depth : no_depth;
    };
    std::size_t i = 1;
    while (i < path.size() && depth(i - 1) <= depth(i)) ++i;
    while (i < path.size() && depth(i - 1) >= depth(i)) ++i;
    model::verify(i == path.size() && has_one_node_a_depth(path),
                  "an auxiliary tree is not a path of the reference tree");
    for (i = 0; i <= path.size(); ++i) {
      const int fence = std::max(i > 0 ? depth(i - 1) : no_depth, depth(i));
      if (leads_to_path(path.links[i])) check_path(path.links[i], fence);
      if (i < path.size()) visit_(path.entries[i]);
    }
  }

  // Checks the classic B-tree below `link`, and appends its keys and outer links to `path`.
  void flatten(const Link& link, std::size_t min_keys, Node& path) {
    const Node node = nodes_.load(link.node);
    model::verify(node.size() >= min_keys && node.size() < B_, "a node has too few or many keys");
    PathTag expected = link.tag;
    Schema::summarize(node, expected);
    model::verify(expected == link.tag, "a link has the wrong depth range or height");
    for (std::size_t i = 0; i <= node.size(); ++i) {
      const Link& child = node.links[i];
      model::verify(inner_height(child) + 1 == link.tag.height,
                    "the leaves of an auxiliary tree are at different depths");
      is_inner(child) ? flatten(child, classic_min_keys(B_), path) : path.links.push_back(child);
      if (i < node.size()) path.entries.push_back(node.entries[i]);
    }
  }

  bool has_one_node_a_depth(const Node& path) const {
    std::array<std::uint16_t, UINT8_MAX + 1> keys{};
    return std::all_of(path.entries.begin(), path.entries.end(),
                       [&](const auto& entry) { return ++keys[entry.note.depth] < fanout_; });
  }

  const model::NodeStore<Schema>& nodes_;
  std::size_t B_;
  Visit visit_;
  std::size_t fanout_;
};

}  // namespace belga::trees
