#pragma once

#include "store/tree/overflow.hpp"

namespace belga::store {

// Keeps the tails of one leaf's long values two to a page, as its records come and go. A page is
// freed when no item shown to a call needs it, so each call must see all that may share one.
class Tails {
 public:
  // The tail of items[index].
  struct Unplaced {
    std::size_t index;
    std::string_view bytes;
  };

  Tails(Draft& draft, Arena& arena) : draft_(draft), pages_(draft.pages()), arena_(arena) {}

  // Writes them, first into the halves that the leaf has free, and updates the references.
  void place(std::span<Item> items, std::vector<Unplaced> tails);
  // Frees the long values of items [first, end), but no page that one of the others needs.
  void free(std::span<const Item> items, std::size_t first, std::size_t end);
  // Moves the tails of `right` out of the pages that they share with `left`.
  void separate(std::span<const Item> left, std::span<Item> right);
  // Copies the tails' pages that lie from page `limit` on. Returns whether there were any.
  bool move_below(std::span<Item> items, std::uint32_t limit);

 private:
  PageId page_of(const Item& item) const;
  std::size_t users(std::span<const Item> items, PageId page) const;
  std::optional<std::string_view> read(const Item& item);

  Draft& draft_;
  const Pages& pages_;
  Arena& arena_;
};

}  // namespace belga::store
