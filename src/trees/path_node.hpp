#pragma once

#include <algorithm>
#include <cstdint>

#include "model/failure.hpp"
#include "model/node.hpp"

// What a node of an auxiliary tree holds beside its keys, and the questions it answers alone.
//
// In key order the depths of a preferred path rise to its deepest key and then fall. So the keys
// below any depth are one run, whose ends can be found without comparing keys.

namespace belga::trees {

// In the reference tree. A child is deeper than its parent, though not always by exactly one.
using Depth = std::uint8_t;

struct PathNote {
  Depth depth = 0;
};

// Describes the part of one auxiliary tree that is below a link.
struct PathTag {
  Depth min_depth = 0;
  Depth max_depth = 0;
  std::uint8_t height : 7 = 0;  // In nodes.
  bool marked : 1 = false;      // The link leads to the root of another auxiliary tree.

  friend bool operator==(const PathTag&, const PathTag&) = default;
};

// Whether the link stays within its auxiliary tree.
template <typename Link>
bool is_inner(const Link& link) {
  return !link.node.null() && !link.tag.marked;
}

// Whether the reference tree has a child there. A static subtree is none: its link has height 0.
template <typename Link>
bool leads_to_path(const Link& link) {
  return !link.node.null() && link.tag.height > 0;
}

template <typename Link>
std::size_t inner_height(const Link& link) {
  return is_inner(link) ? link.tag.height : 0;
}

template <typename Node>
bool is_auxiliary_leaf(const Node& node) {
  return std::none_of(node.links.begin(), node.links.end(), is_inner<typename Node::Link>);
}

template <typename Node, typename Tag>
void summarize_depths(const Node& node, Tag& tag) {
  Depth least = UINT8_MAX;
  Depth most = 0;
  for (const auto& entry : node.entries) {
    least = std::min(least, entry.note.depth);
    most = std::max(most, entry.note.depth);
  }
  for (const auto& link : node.links) {
    if (!is_inner(link)) continue;
    least = std::min(least, link.tag.min_depth);
    most = std::max(most, link.tag.max_depth);
  }
  tag.min_depth = least;
  tag.max_depth = most;
}

// The schema's hooks for a tree of classic auxiliary trees.
struct PathHooks {
  template <typename Node>
  static void summarize(const Node& child, PathTag& tag) {
    summarize_depths(child, tag);
    tag.height = 1 + inner_height(child.links.front());
  }

  // A new path is cut from the bottom of the old, so the deepest other child is the closest to it.
  // An unmarked child is most often gone a few operations later, and not worth a page read.
  template <typename Node>
  static model::NodeId neighbour(const Node& parent, model::NodeId id, const PathTag& child) {
    if (!child.marked) return id;
    Depth deepest = 0;
    for (const auto& link : parent.links) {
      if (link.node.null() || link.tag.min_depth < deepest) continue;
      deepest = link.tag.min_depth;
      id = link.node;
    }
    return id;
  }
};

// Depths as ints, where this one stands for a key that does not exist.
inline constexpr int no_depth = -1;

// Seen from one side of a node, the first key of `depth` or less, or the link that leads to it.
template <typename Node>
model::Position first_up_to_depth(const Node& node, model::Side from, int depth) {
  const bool forward = from == model::Side::left;
  for (std::size_t step = 0;; ++step) {
    const std::size_t link = forward ? step : node.size() - step;
    if (is_inner(node.links[link]) && node.links[link].tag.min_depth <= depth) return {link, false};
    model::verify(step < node.size(), "a link has the wrong depth range");
    const std::size_t key = forward ? link : link - 1;
    if (node.entries[key].note.depth <= depth) return {key, true};
  }
}

// The keys of `node` that have at least `depth`, of which there may be none.
template <typename Node>
model::Interval keys_from_depth(const Node& node, int depth) {
  model::Interval keys;
  while (keys.first < node.size() && node.entries[keys.first].note.depth < depth) ++keys.first;
  while (keys.end() < node.size() && node.entries[keys.end()].note.depth >= depth) ++keys.count;
  return keys;
}

}  // namespace belga::trees
