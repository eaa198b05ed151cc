#pragma once

#include "store/tree/directory.hpp"

namespace belga::store {

// Changes to the leaves under any directory: splits, merges and long values.
class Leaves {
 public:
  Leaves(Draft& draft, const Directory& directory)
      : draft_(draft), pages_(draft.pages()), directory_(directory) {}

  void put(std::string_view key, std::string_view value);
  void erase(std::string_view key);
  // Leaves that lie wholly inside the range are read only to free their long values.
  void erase(const Range& range);
  // Replaces a leaf, if it is damaged, by a partial one that can take writes.
  void give_up_if_damaged(Target target);

 private:
  Gap locate(Target target);
  void split_with(Link leaf, const Item& item);
  void replace(Link leaf, std::string_view key, const Items& items, std::optional<std::size_t> cut);
  void replace_smaller(const Gap& gap, Items items);
  void replace_by_empty(const Gap& gap, PageKind kind);
  void erase_part(Target edge, const Range& range);
  void erase_whole(const Gap& gap);
  Items decode(Link leaf, Priority priority = Priority::normal);
  void free_long_values(std::span<const Item> items);

  Draft& draft_;
  const Pages& pages_;
  const Directory& directory_;
  Arena arena_;
};

// Whether a leaf can be read, and so written to.
bool is_writable_leaf(const Pages& pages, Link leaf);

Link leaf_link(const Page& leaf, bool may_hold_long_values);
Link leaf_link(const Page& leaf, std::span<const Item> items);

// The leaf entry for a record. A long value is written out, and `reference` holds the payload.
Item leaf_item(Draft& draft, std::string_view key, std::string_view value, std::string& reference);

}  // namespace belga::store
