#include "trees/static_mapping.hpp"

#include <algorithm>
#include <bit>
#include <random>

namespace belga::trees {
namespace {

using StaticSchema = model::FixedSchema<>;

// The keys strictly between two others.
struct KeyGap {
  Key low;
  Key high;

  bool empty() const { return low + 1 == high; }
  bool holds(Key key) const { return low < key && key < high; }

  Key root_in(const BstShape& shape) const {
    const Key root = shape(low + 1, high - 1);
    if (!holds(root)) throw Error(ErrorCode::invalid_argument, "a root is outside its subtree");
    return root;
  }
  KeyGap below(const StaticSchema::Node& node, std::size_t link) const {
    return {link > 0 ? node.entries[link - 1].key : low,
            link < node.size() ? node.entries[link].key : high};
  }
};

void add_top_levels(const BstShape& shape, KeyGap gap, std::size_t levels,
                    StaticSchema::Node& node) {
  if (levels == 0 || gap.empty()) return;
  const Key root = gap.root_in(shape);
  add_top_levels(shape, {gap.low, root}, levels - 1, node);
  node.entries.push_back({root});
  add_top_levels(shape, {root, gap.high}, levels - 1, node);
}

std::unique_ptr<SearchTree> make_static_fixed(const Setup& setup) {
  return std::make_unique<StaticTree>(setup, balanced_root, 0);
}

std::unique_ptr<SearchTree> make_static_random(const Setup& setup) {
  return std::make_unique<StaticTree>(setup, balanced_root,
                                      StaticTree::random_offset(setup.B, setup.seed));
}

}  // namespace

Key balanced_root(Key low, Key high) { return low + (high - low) / 2; }

std::size_t StaticTree::levels_per_node(std::size_t B) { return std::bit_width(B) - 1; }

std::size_t StaticTree::random_offset(std::size_t B, std::uint64_t seed) {
  return std::mt19937_64(seed)() % levels_per_node(B);
}

// With a stack of its own, because the BST may be as deep as it has keys.
StaticTree::StaticTree(const Setup& setup, const BstShape& shape, std::size_t offset)
    : ModelTree(setup) {
  const std::size_t levels = levels_per_node(setup.B);
  model::require(offset < levels, "an offset must be less than floor(log2 B)");
  struct Unfinished {
    KeyGap gap;
    Node node = {};
  };
  std::vector<Unfinished> stack;
  Link link;
  const auto begin = [&](KeyGap gap, std::size_t top_levels) {
    stack.push_back({gap});
    add_top_levels(shape, gap, top_levels, stack.back().node);
  };
  if (setup.keys > 0) begin({0, setup.keys + 1}, offset == 0 ? levels : offset);
  while (!stack.empty()) {
    Node& node = stack.back().node;
    if (node.links.size() <= node.size()) {
      const KeyGap gap = stack.back().gap.below(node, node.links.size());
      gap.empty() ? node.links.push_back({}) : begin(gap, levels);
      continue;
    }
    link = machine().nodes().append(node);
    stack.pop_back();
    if (!stack.empty()) stack.back().node.links.push_back(link);
  }
  machine().set_root(link.node);
}

std::uint64_t StaticTree::follow(std::span<const Key> walk) {
  machine().start();
  const std::uint64_t before = machine().cost();
  std::vector<KeyGap> gaps{{0, keys() + 1}};
  for (const Key key : walk) {
    model::require(gaps.front().holds(key), "a walk can only move to a key that exists");
    for (; !gaps.back().holds(key); gaps.pop_back()) machine().up();
    for (auto at = machine().node().locate(key); !at.found; at = machine().node().locate(key)) {
      gaps.push_back(gaps.back().below(machine().node(), at.index));
      machine().down(at.index);
    }
  }
  return machine().cost() - before;
}

std::vector<Key> adversary_walk(const SearchTree& mapping, const BstShape& shape, Key keys) {
  std::vector<bool> in_bottom_node(keys + 1);
  mapping.walk([&](const NodeView& node) {
    if (std::count(node.has_child.begin(), node.has_child.end(), true) > 0) return;
    for (const Key key : node.keys) in_bottom_node[key] = true;
  });

  struct Visit {
    KeyGap gap;
    Key root;
    int sides_done = 0;
  };
  std::vector<Key> walk;
  std::vector<Visit> stack;
  if (const KeyGap all{0, keys + 1}; !all.empty()) stack.push_back({all, all.root_in(shape)});
  while (!stack.empty()) {
    Visit& visit = stack.back();
    if (visit.sides_done == 2 || in_bottom_node[visit.root]) {
      stack.pop_back();
    } else {
      const KeyGap side = visit.sides_done++ == 0 ? KeyGap{visit.gap.low, visit.root}
                                                  : KeyGap{visit.root, visit.gap.high};
      if (side.empty()) continue;
      stack.push_back({side, side.root_in(shape)});
    }
    if (!stack.empty()) walk.push_back(stack.back().root);
  }
  return walk;
}

TreeKind static_fixed_kind() {
  return {.name = "static-fixed",
          .summary = "A balanced BST cut into nodes of floor(log2 B) levels",
          .make = make_static_fixed,
          .node_bytes = StaticSchema::full_node_bytes,
          .min_B = 2};
}

TreeKind static_random_kind() {
  return {.name = "static-random",
          .summary = "A balanced BST cut into such nodes from a random level on",
          .make = make_static_random,
          .node_bytes = StaticSchema::full_node_bytes,
          .min_B = 2};
}

}  // namespace belga::trees
