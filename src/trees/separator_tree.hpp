#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "storage/page_space.hpp"

namespace belga::trees {

// A packed Belga B-tree over byte-string separators, which maps each gap between them to a leaf.
// A key belongs to the gap of the greatest separator that is not above it. Leaves are opaque.
//
// The object is only a handle: all state is in the pages, behind an anchor that never moves. Const
// calls write nothing and may run on many threads. Every call holds one pin at a time, and none
// while it calls back. Bad bytes are a corruption error. After any exception from a call that
// writes, the pages must be thrown away.
class SeparatorTree {
 public:
  static constexpr std::size_t max_separator_bytes = 1040;
  static constexpr std::size_t min_page_bytes = 3584;

  struct Gap {
    storage::PageLink leaf = storage::no_page;
    std::optional<std::string> low = {};   // Inclusive; none for the first gap.
    std::optional<std::string> high = {};  // Exclusive; none for the last.

    friend bool operator==(const Gap&, const Gap&) = default;
  };

  struct Found {
    storage::PageLink leaf = storage::no_page;
    std::size_t switches = 0;
  };

  struct Stats {
    std::uint64_t separators = 0;
    std::uint64_t preferred_paths = 0;
    std::size_t reference_depth = 0;  // Separators on the longest way down the reference tree.
    std::uint64_t pages = 0;
    std::uint64_t used_bytes = 0;  // Of those pages.
  };

  class Builder;

  // Makes a tree of one gap, and returns its anchor.
  static storage::PageId create(storage::PageSpace& pages, storage::PageLink leaf);

  SeparatorTree(storage::PageSpace& pages, storage::PageId anchor)
      : pages_(pages), anchor_(anchor) {}

  storage::PageLink leaf(std::string_view key) const;  // find(key).leaf, and cheaper.
  Gap find(std::string_view key) const;
  // The gap of the keys just below `key`: as find, unless `key` is a separator.
  Gap find_before(std::string_view key) const;
  Gap last() const;

  // Makes the way to the key's gap the preferred path. It writes only if a path switches.
  Found search(std::string_view key);
  // Gives the key's gap another leaf. It writes one page and switches nothing.
  void assign(std::string_view key, storage::PageLink leaf);
  // Splits a gap; its left part keeps the leaf. The separator must be new.
  void insert(std::string_view separator, storage::PageLink right_leaf);
  // Joins the two gaps around a separator, which must exist, and keeps the left leaf.
  void erase(std::string_view separator);

  // In key order. `visit` must not change the tree.
  void for_each_gap(const std::function<void(const Gap&)>& visit) const;
  // Every page of the tree once, in ascending order, with the anchor and without the leaves.
  std::vector<storage::PageId> pages() const;
  Stats stats() const;
  // Throws a corruption error that names the first broken invariant.
  void check() const;

 private:
  storage::PageSpace& pages_;
  storage::PageId anchor_;
};

// Replaces all that a tree holds with a stream of any length, in bounded memory. The tree is
// unchanged, and may be read, until finish(). No pin is held between calls.
class SeparatorTree::Builder {
 public:
  Builder(const SeparatorTree& tree, storage::PageLink first_leaf);
  ~Builder();

  // Separators must be strictly ascending. `leaf` is for the gap that starts at this one.
  void add(std::string_view separator, storage::PageLink leaf);
  void finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace belga::trees
