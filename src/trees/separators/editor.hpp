#pragma once

#include "model/machine.hpp"
#include "trees/preferred_paths.hpp"
#include "trees/separators/anchor.hpp"
#include "trees/separators/build_queue.hpp"
#include "trees/separators/traversal.hpp"

namespace belga::trees::separators {

// One call that changes a SeparatorTree.
//
// Searches are PreferredPaths on the model. Updates are outside the paper: each first searches, so
// that its gap is in the root node, and then edits that node. The reference tree is whatever the
// depths make it, each key being the parent of the shallowest deeper key on either side.
//
// Invariants, beside those of PreferredPaths:
//  1. Every depth is below height_limit(n), for the most separators n since the last full build.
//     An insert that breaks this rebuilds its lowest ancestor that is too high for its size.
//  2. There have been at most update_limit(n) updates since the last full build. That keeps the
//  depth
//     logarithmic under erases, and nodes and tails close to their neighbours.
//  3. A key may prefer neither child, after an update below it and until it is next passed.
class Editor {
 public:
  Editor(storage::PageSpace& pages, storage::PageId anchor_page);

  std::uint64_t separators() const { return anchor_.separators; }

  PathSearch search(std::string_view key);
  void insert(std::string_view separator, storage::PageLink right_leaf);
  void erase(std::string_view separator);
  // The tree becomes that of the queue. Its old pages are the caller's to free.
  void replace(BuildQueue& queue, storage::PageId tail_spill);
  // Writes the anchor, if it changed.
  void finish();

 private:
  struct Spot {
    Node path;          // The root node, or one gap and no key.
    std::size_t index;  // The link of the gap.
    bool is_separator;  // Whether the key is the separator just left of the gap.
  };

  std::size_t link_towards(const Node& node, std::string_view key) const;
  Spot bring_to_root(std::string_view key);
  void finish_update(const Node& path);
  void save_root(const Node& path);
  model::Interval find_scapegoat(const Node& path, std::size_t newest) const;
  std::uint64_t count_below(const Node::Link& link) const;
  void rebuild(Node& path, model::Interval keys);
  void rebuild_all();
  Traversal draining_into(BuildQueue& queue);
  Node::Link build(BuildQueue& queue, Depth depth);

  storage::PageSpace& pages_;
  storage::PageId anchor_page_;
  Anchor stored_;
  Anchor anchor_;
  model::PackedPlacement placement_;
  model::PackedPlacement tails_;
  model::Machine<Schema> machine_;
};

}  // namespace belga::trees::separators
