#include "store/tree/tails.hpp"

namespace belga::store {

PageId Tails::page_of(const Item& item) const {
  return item.tag == Tag::overflow ? Reference(item.payload, pages_.body_bytes()).tail.page
                                   : no_page;
}

bool Tails::is_used(std::span<const Item> items, PageId page) const {
  return std::ranges::any_of(items, [&](const Item& item) { return page_of(item) == page; });
}

void Tails::point_at(Item& item, Link page) {
  const Reference reference(item.payload, pages_.body_bytes());
  item.payload = arena_.keep(reference.with_tail_at(page, reference.tail_offset > 0));
}

void Tails::free(std::span<const Item> items, std::size_t first, std::size_t end) {
  for (std::size_t i = first; i < end; ++i) {
    if (items[i].tag != Tag::overflow) continue;
    damage_in([&] {
      const Reference reference(items[i].payload, pages_.body_bytes());
      free_value(draft_, items[i].key, reference);
      const PageId page = reference.tail.page;
      if (page != no_page && !is_used(items.first(first), page) &&
          !is_used(items.subspan(i + 1), page)) {
        draft_.free_unread(reference.tail, PageKind::overflow);
      }
    });
  }
}

// A tail that cannot be read gets no page, and so stays unreadable.
void Tails::separate(std::span<const Item> left, std::span<Item> right) {
  if (draft_.tree().count(PageKind::overflow) == 0) return;
  for (Item& item : right) {
    const PageId page = page_of(item);
    if (page == no_page || !is_used(left, page)) continue;
    Link copy;
    damage_in([&] {
      const Page shared =
          pages_.read(Reference(item.payload, pages_.body_bytes()).tail, PageKind::overflow);
      const Page own = draft_.allocate(PageKind::overflow);
      std::memcpy(own.mutable_body(), shared.body(), pages_.body_bytes());
      copy = own.link();
    });
    point_at(item, copy);
  }
}

bool Tails::move_below(std::span<Item> items, std::uint32_t limit) {
  bool has_moved = false;
  for (const Item& item : items) {
    const PageId page = page_of(item);
    if (page == no_page || number(page) < limit) continue;
    const Link old = Reference(item.payload, pages_.body_bytes()).tail;
    const Link copy = draft_.edit(pages_.read(old, PageKind::overflow, Priority::passing)).link();
    for (Item& user : items) {
      if (page_of(user) == page) point_at(user, copy);
    }
    has_moved = true;
  }
  return has_moved;
}

}  // namespace belga::store
