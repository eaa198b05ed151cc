#pragma once

#include "store/tree/overflow.hpp"

namespace belga::store {

// Format 2 kept up to half a page of a long value as a tail. Two tails share a page only if their
// records share a leaf, so each call must see all items that may share one.
class Tails {
 public:
  Tails(Draft& draft, Arena& arena) : draft_(draft), pages_(draft.pages()), arena_(arena) {}

  // Frees the values of items [first, end), but no tail's page that one of the others needs.
  void free(std::span<const Item> items, std::size_t first, std::size_t end);
  // Gives `right` its own copies of the pages that it shares with `left`.
  void separate(std::span<const Item> left, std::span<Item> right);
  // Copies the tails' pages that lie from page `limit` on. Returns whether there were any.
  bool move_below(std::span<Item> items, std::uint32_t limit);

 private:
  PageId page_of(const Item& item) const;
  bool is_used(std::span<const Item> items, PageId page) const;
  void point_at(Item& item, Link page);

  Draft& draft_;
  const Pages& pages_;
  Arena& arena_;
};

}  // namespace belga::store
