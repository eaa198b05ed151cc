#pragma once

#include "store/tree/directory.hpp"

namespace belga::store {

// Changes to the leaves under any directory: splits, merges and long values.
class Leaves {
 public:
  Leaves(Transaction& transaction, const Directory& directory)
      : transaction_(transaction), pages_(transaction.pages()), directory_(directory) {}

  void put(std::string_view key, std::string_view value);
  void erase(std::string_view key);
  void erase(const Range& range);

 private:
  Gap locate(Target target);
  void split_with(Page leaf, Position at, const Item& item);
  void replace(PageId leaf, std::string_view key, const Items& items,
               std::optional<std::size_t> cut);
  void replace_smaller(const Gap& gap, Items items);

  Transaction& transaction_;
  const Pages& pages_;
  const Directory& directory_;
  Arena arena_;
};

// The leaf entry for a record. A long value is written out, and `reference` holds the payload.
Item leaf_item(Transaction& transaction, std::string_view key, std::string_view value,
               std::string& reference);

}  // namespace belga::store
