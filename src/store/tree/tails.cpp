#include "store/tree/tails.hpp"

namespace belga::store {

PageId Tails::page_of(const Item& item) const {
  return item.tag == Tag::overflow ? Reference(item.payload, pages_.body_bytes()).tail.page
                                   : no_page;
}

std::size_t Tails::users(std::span<const Item> items, PageId page) const {
  return std::ranges::count(items, page, [this](const Item& item) { return page_of(item); });
}

// Nothing if its page is damaged.
std::optional<std::string_view> Tails::read(const Item& item) {
  const Reference reference(item.payload, pages_.body_bytes());
  std::optional<std::string_view> bytes;
  damage_in([&] {
    const Page page = pages_.read(reference.tail, PageKind::overflow);
    bytes =
        arena_.keep(storage::text_of(page.body() + reference.tail_offset, reference.tail_bytes));
  });
  return bytes;
}

void Tails::place(std::span<Item> items, std::vector<Unplaced> tails) {
  std::vector<PageId> used(tails.size() % 2 == 1 ? items.size() : 0);
  for (std::size_t i = 0; i < used.size(); ++i) used[i] = page_of(items[i]);
  for (std::size_t i = used.size(); i-- > 0 && tails.size() % 2 == 1;) {
    const PageId page = used[i];
    if (page == no_page || std::ranges::count(used, page) > 1) continue;
    if (const std::optional<std::string_view> lone = read(items[i])) {
      draft_.free(pages_.read(page, PageKind::overflow));
      tails.push_back({i, *lone});
    }
  }
  const std::size_t half = pages_.body_bytes() / 2;
  for (std::size_t first = 0; first < tails.size(); first += 2) {
    const Page page = draft_.allocate(PageKind::overflow);
    std::memset(page.mutable_body(), 0, pages_.body_bytes());
    for (std::size_t i = first; i < std::min(first + 2, tails.size()); ++i) {
      std::memcpy(page.mutable_body() + (i - first) * half, tails[i].bytes.data(),
                  tails[i].bytes.size());
      std::string_view& reference = items[tails[i].index].payload;
      reference = arena_.keep(with_tail_at(reference, page.link(), i > first));
    }
  }
}

void Tails::free(std::span<const Item> items, std::size_t first, std::size_t end) {
  for (std::size_t i = first; i < end; ++i) {
    if (items[i].tag != Tag::overflow) continue;
    damage_in([&] {
      const Reference reference(items[i].payload, pages_.body_bytes());
      free_own_pages(draft_, reference);
      const PageId page = reference.tail.page;
      if (page != no_page &&
          users(items.first(first), page) + users(items.subspan(i + 1), page) == 0) {
        draft_.free_unread(reference.tail, PageKind::overflow);
      }
    });
  }
}

// A tail that cannot be read gets no page, and so stays unreadable.
void Tails::separate(std::span<const Item> left, std::span<Item> right) {
  std::vector<Unplaced> moved;
  for (std::size_t i = 0; i < right.size(); ++i) {
    const PageId page = page_of(right[i]);
    if (page == no_page || users(left, page) == 0) continue;
    if (const std::optional<std::string_view> bytes = read(right[i])) moved.push_back({i, *bytes});
    right[i].payload = arena_.keep(with_tail_at(right[i].payload, {}, false));
  }
  place(right, std::move(moved));
}

bool Tails::move_below(std::span<Item> items, std::uint32_t limit) {
  bool has_moved = false;
  for (const Item& item : items) {
    const PageId page = page_of(item);
    if (page == no_page || number(page) < limit) continue;
    const Link old = Reference(item.payload, pages_.body_bytes()).tail;
    const Link copy = draft_.edit(pages_.read(old, PageKind::overflow, Priority::passing)).link();
    for (Item& user : items) {
      if (page_of(user) != page) continue;
      const bool in_second_half = Reference(user.payload, pages_.body_bytes()).tail_offset > 0;
      user.payload = arena_.keep(with_tail_at(user.payload, copy, in_second_half));
    }
    has_moved = true;
  }
  return has_moved;
}

}  // namespace belga::store
