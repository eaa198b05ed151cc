#include "store/tree/ledger.hpp"

#include "storage/invariant.hpp"

namespace belga::store {
namespace {

using StoredEntry = std::uint16_t;
constexpr StoredEntry stuck_bit = 1U << 15;

bool exists(Link link) { return link.note != 0; }

// How many page ids a page of the ledger at this level covers.
std::uint64_t ids_under(const Pages& pages, unsigned level) {
  std::uint64_t ids = pages.body_bytes() / sizeof(StoredEntry);
  for (; level > 0; --level) ids *= pages.body_bytes() / sizeof(Link);
  return ids;
}

// Where in its body a page at this level has what leads to the entry.
std::size_t place_in_ledger(const Pages& pages, unsigned level, PageId page) {
  const std::uint64_t within = number(page) % ids_under(pages, level);
  return level == 0 ? within * sizeof(StoredEntry)
                    : within / ids_under(pages, level - 1) * sizeof(Link);
}

// Empty if it is left out, or damaged.
Page read_ledger(const Pages& pages, Link link) {
  Page page;
  if (exists(link)) damage_in([&] { page = pages.read(link, PageKind::ledger); });
  return page;
}

Link link_in_ledger(const Pages& pages, Link link, std::size_t place) {
  const Page page = read_ledger(pages, link);
  return page ? load<Link>(page.body() + place) : no_ledger;
}

LedgerEntry decode_entry(PageId page, StoredEntry stored) {
  return {page, static_cast<std::size_t>(stored % stuck_bit), stored >= stuck_bit};
}

struct LedgerWalk {
  // Returns whether to go on. The page covers the ids from `base` on.
  bool go_under(Link link, unsigned level, std::uint64_t base) {
    if (!exists(link) || base + ids_under(pages, level) <= first || (enter && !enter(link)))
      return true;
    if (level == 0) return !collect(link, base) || visit(entries);
    for (std::size_t i = 0; i < pages.body_bytes() / sizeof(Link); ++i) {
      if (!go_under(link_in_ledger(pages, link, i * sizeof(Link)), level - 1,
                    base + i * ids_under(pages, level - 1)))
        return false;
    }
    return true;
  }

  // Returns whether it has any entry.
  bool collect(Link link, std::uint64_t base) {
    entries.clear();
    const Page page = read_ledger(pages, link);
    const std::uint64_t end = page ? base + ids_under(pages, 0) : 0;
    for (std::uint64_t id = std::max<std::uint64_t>(base, first); id < end; ++id) {
      const auto stored = load<StoredEntry>(page.body() + (id - base) * sizeof(StoredEntry));
      if (stored != 0) entries.push_back(decode_entry(static_cast<PageId>(id), stored));
    }
    return !entries.empty();
  }

  const Pages& pages;
  std::uint32_t first;
  const std::function<bool(std::span<const LedgerEntry>)>& visit;
  const std::function<bool(Link)>& enter;
  std::vector<LedgerEntry> entries = {};
};

}  // namespace

LedgerEntry Ledger::get(PageId page) const {
  if (number(page) >= ids_under(pages_, state_.ledger_level)) return {page};
  Link link = state_.ledger;
  for (unsigned level = state_.ledger_level; level > 0; --level)
    link = link_in_ledger(pages_, link, place_in_ledger(pages_, level, page));
  const Page entries = read_ledger(pages_, link);
  if (!entries) return {page};
  return decode_entry(page, load<StoredEntry>(entries.body() + place_in_ledger(pages_, 0, page)));
}

void Ledger::set(const LedgerEntry& entry) {
  BELGA_ASSERT(entry.live_bytes < stuck_bit);
  for (; number(entry.page) >= ids_under(pages_, state_.ledger_level); ++state_.ledger_level) {
    if (!exists(state_.ledger)) continue;
    const Page root = writable(no_ledger);
    save<Link>(root.mutable_body(), std::exchange(state_.ledger, root.link()));
  }
  state_.ledger = set_under(state_.ledger, state_.ledger_level, entry);
  if (!exists(state_.ledger)) state_.ledger_level = 0;
}

Page Ledger::writable(Link link) {
  if (Page old = read_ledger(pages_, link)) return draft_.edit(std::move(old));
  if (exists(link)) damage_in([&] { draft_.free_unread(link, PageKind::ledger); });
  Page page = draft_.allocate(PageKind::ledger);
  std::memset(page.mutable_body(), 0, pages_.body_bytes());
  return page;
}

// Returns the new link to the page.
Link Ledger::set_under(Link link, unsigned level, const LedgerEntry& entry) {
  const std::size_t place = place_in_ledger(pages_, level, entry.page);
  Page page;
  if (level == 0) {
    page = writable(link);
    const bool is_stuck = entry.is_stuck && entry.live_bytes > 0;
    save<StoredEntry>(page.mutable_body() + place, entry.live_bytes | (is_stuck ? stuck_bit : 0));
  } else {
    const Link old_child = link_in_ledger(pages_, link, place);
    const Link child = set_under(old_child, level - 1, entry);
    if (child == old_child) return link;
    page = writable(link);
    save<Link>(page.mutable_body() + place, child);
  }
  const std::string_view body = storage::text_of(page.body(), pages_.body_bytes());
  if (entry.live_bytes > 0 || body.find_first_not_of('\0') != std::string_view::npos)
    return page.link();
  draft_.free(std::move(page));
  return no_ledger;
}

void Ledger::move_below(std::uint32_t limit) {
  state_.ledger = move_under(state_.ledger, state_.ledger_level, limit);
}

Link Ledger::move_under(Link link, unsigned level, std::uint32_t limit) {
  if (!read_ledger(pages_, link)) return link;
  for (std::size_t place = 0; level > 0 && place < pages_.body_bytes(); place += sizeof(Link)) {
    const Link old_child = link_in_ledger(pages_, link, place);
    const Link child = move_under(old_child, level - 1, limit);
    if (child == old_child) continue;
    const Page page = writable(link);
    save<Link>(page.mutable_body() + place, child);
    link = page.link();
  }
  return number(link.page) >= limit ? writable(link).link() : link;
}

void walk_ledger(const Pages& pages, const ValuePagesState& state, std::uint32_t first,
                 const std::function<bool(std::span<const LedgerEntry>)>& visit,
                 const std::function<bool(Link)>& enter) {
  LedgerWalk{pages, first, visit, enter}.go_under(state.ledger, state.ledger_level, 0);
}

}  // namespace belga::store
