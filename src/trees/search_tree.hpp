#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "model/operation.hpp"
#include "model/schema.hpp"
#include "storage/page_space.hpp"
#include "trees/tuning.hpp"

namespace belga::trees {

using model::Key;

// All that a tree is made from. What it refers to outlives the tree.
struct Setup {
  storage::PageSpace& pages;
  Key keys;  // The tree holds 1..keys.
  std::size_t B;
  std::uint64_t seed = 1;
  std::span<const Key> future = {};  // For offline trees: every search to come.
  Tuning tuning = {};
  bool random_cuts = false;  // For blocked trees: the seed chooses where blocks end.
};

// One node, as checkers and drawings see it.
struct NodeView {
  std::size_t number = 0;  // In preorder; the root is 0.
  std::size_t parent = 0;  // Its number, and 0 for the root.
  std::size_t index_in_parent = 0;
  std::size_t level = 0;
  Key low = 0;  // The ancestors' keys around the node, or 0 and N + 1.
  Key high = 0;
  bool marked = false;  // Its link has a tag with `marked` set.
  bool at_pointer = false;
  std::vector<Key> keys;
  std::vector<bool> has_child;
};

// A tree of the laboratory. ModelTree implements all of this but search.
class SearchTree {
 public:
  using Visitor = std::function<void(const NodeView&)>;

  virtual ~SearchTree() = default;

  // `key` is in 0..N + 1.
  virtual bool search(Key key) = 0;
  virtual std::uint64_t model_cost() const = 0;
  virtual std::uint64_t path_switches() const { return 0; }
  virtual void observe(model::Observer* observer) = 0;

  // These read pages, and cost nothing in the model.
  virtual void walk(const Visitor& visit) const = 0;
  virtual void check() const = 0;
};

// Throws unless the tree is a search tree on exactly 1..keys with at most B children a node.
void check_search_tree(const SearchTree& tree, Key keys, std::size_t B);

// A tree's entry in the registry.
struct TreeKind {
  std::string_view name;
  std::string_view summary;
  std::unique_ptr<SearchTree> (*make)(const Setup&) = nullptr;
  std::size_t (*node_bytes)(std::size_t B) = nullptr;  // What a full node needs of a page.
  std::size_t min_B = 4;
  Key max_keys = std::numeric_limits<Key>::max();
  bool binary = false;  // It is always made with B = 2.
  bool switches_paths = false;
  bool offline = false;
  bool tunable = false;  // It reads Setup::tuning.
};

template <typename Tree>
std::unique_ptr<SearchTree> make_tree(const Setup& setup) {
  return std::make_unique<Tree>(setup);
}

}  // namespace belga::trees
