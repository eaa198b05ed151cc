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
  // A damaged leaf that lies wholly inside the range is erased too.
  void erase(const Range& range);
  // Replaces a leaf, if it is damaged, by a partial one that can take writes.
  void give_up_if_damaged(Target target);

 private:
  Gap locate(Target target);
  void split_with(Page leaf, Position at, const Item& item);
  void replace(PageId leaf, std::string_view key, const Items& items,
               std::optional<std::size_t> cut);
  void replace_smaller(const Gap& gap, Items items);
  void replace_by_empty(const Gap& gap, PageKind kind);

  Draft& draft_;
  const Pages& pages_;
  const Directory& directory_;
  Arena arena_;
};

// Whether a leaf can be read, and so written to.
bool is_writable_leaf(const Pages& pages, PageId leaf);

// The leaf entry for a record. A long value is written out, and `reference` holds the payload.
Item leaf_item(Draft& draft, std::string_view key, std::string_view value, std::string& reference);

}  // namespace belga::store
