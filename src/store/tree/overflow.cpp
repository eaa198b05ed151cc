#include "store/tree/overflow.hpp"

#include "store/tree/value_pages.hpp"
#include "store/tree/value_read_ahead.hpp"

namespace belga::store {
namespace {

std::size_t ids_per_list(const Pages& pages) { return pages.body_bytes() / sizeof(PageId) - 1; }

struct Division {
  std::size_t head_bytes;
  std::size_t shared_bytes;  // They go into value pages.
};

// What does not fill a page stays in the leaf if it is a trifle, and gets a page all the same if
// that wastes little. Only otherwise is it worth sharing a page, and the recycling that follows.
Division divide(std::size_t body_bytes, std::size_t key_bytes, std::size_t value_bytes,
                std::size_t room) {
  const std::size_t least_head = std::min(least_head_bytes, value_bytes);
  const std::size_t rest = (value_bytes - least_head) % body_bytes;
  const bool is_trifle = rest <= std::max<std::size_t>(64, key_bytes);
  if (is_trifle && least_head + rest + Reference::most_bytes_beside_head <= room)
    return {least_head + rest, 0};
  const bool would_need_list =
      (value_bytes - least_head) / body_bytes == Reference::most_direct_pages;
  const bool wastes_little = charge_of(key_bytes, rest) + (key_bytes + value_bytes) / 6 >=
                             (would_need_list ? 2 : 1) * body_bytes;
  return {least_head, wastes_little ? 0 : rest};
}

Priority overflow_priority(const Pages& pages, std::size_t length) {
  return is_too_long_to_cache(pages, length) ? Priority::passing : Priority::normal;
}

void fill_body(const Page& page, std::size_t body_bytes, std::string_view bytes) {
  std::memcpy(page.mutable_body(), bytes.data(), bytes.size());
  std::memset(page.mutable_body() + bytes.size(), 0, body_bytes - bytes.size());
}

// The last list is written first, so that each knows its successor.
PageId write_lists(Draft& draft, std::span<const PageId> ids) {
  const std::size_t per_list = ids_per_list(draft.pages());
  PageId next = no_page;
  while (!ids.empty()) {
    const std::size_t first = (ids.size() - 1) / per_list * per_list;
    std::string list(bytes_of_ids({&next, 1}));
    list += bytes_of_ids(ids.subspan(first));
    const Page page = draft.allocate(PageKind::overflow_list);
    fill_body(page, draft.pages().body_bytes(), list);
    next = page.id();
    ids = ids.first(first);
  }
  return next;
}

// Returns the ids for the reference.
std::vector<PageId> write_own_pages(Draft& draft, std::string_view bytes, Priority priority) {
  const Pages& pages = draft.pages();
  const std::size_t run = storage::read_ahead_limit(pages.pool().frames());
  std::vector<PageId> ids;
  for (std::size_t at = 0; at < bytes.size(); at += pages.body_bytes()) {
    const Page page = draft.allocate(PageKind::overflow, priority);
    fill_body(page, pages.body_bytes(), bytes.substr(at, pages.body_bytes()));
    ids.push_back(page.id());
    // Neighbours go out in one call, where eviction would write them one by one.
    if (priority == Priority::passing && run > 1 && ids.size() % run == 0) {
      std::vector latest(ids.end() - run, ids.end());
      pages.pool().write_back(latest);
    }
  }
  if (ids.size() > Reference::most_direct_pages) ids = {write_lists(draft, ids)};
  return ids;
}

void free_own_pages(Draft& draft, const Reference& reference) {
  const auto free = [&](std::span<const PageId> ids, PageKind kind) {
    for (const PageId id : ids) draft.free(id, kind, reference.generation);
  };
  damage_in([&] { visit_own_pages(draft.pages(), reference, free); });
}

}  // namespace

std::string write_long_value(Draft& draft, std::string_view key, std::string_view value,
                             std::size_t room) {
  const Pages& pages = draft.pages();
  const auto [head_bytes, shared_bytes] =
      divide(pages.body_bytes(), key.size(), value.size(), room);
  const std::string_view head = value.substr(0, head_bytes);
  const std::string_view paged = value.substr(head_bytes, value.size() - head_bytes - shared_bytes);
  const std::vector<PageId> ids =
      write_own_pages(draft, paged, overflow_priority(pages, value.size()));
  Pieces pieces;
  if (shared_bytes > 0)
    ValuePages(draft).append(key, value.substr(value.size() - shared_bytes), true, pieces);
  if (paged.empty() && !pieces.empty()) return Reference::of_pieces(head, pieces);
  return Reference::of_pages(head, paged.size(), draft.generation(), ids, pieces);
}

std::string write_scattered_value(Draft& draft, std::string_view key, std::string_view value) {
  const std::size_t head_bytes = scattered_head_bytes(draft.tree());
  Pieces pieces;
  ValuePages(draft).append(key, value.substr(head_bytes), true, pieces);
  return Reference::of_pieces(value.substr(0, head_bytes), pieces);
}

void visit_own_pages(const Pages& pages, const Reference& reference,
                     const std::function<void(std::span<const PageId>, PageKind)>& visit) {
  std::size_t left = storage::divide_up(reference.paged_bytes, pages.body_bytes());
  if (left == 0) return;
  std::vector<PageId> ids(reference.ids.size() / sizeof(PageId));
  std::memcpy(ids.data(), reference.ids.data(), reference.ids.size());
  if (left <= Reference::most_direct_pages) return visit(ids, PageKind::overflow);

  for (PageId next = ids[0]; left > 0; left -= ids.size()) {
    Page list = pages.read(link_to(next, reference.generation), PageKind::overflow_list);
    const PageId list_id = std::exchange(next, load<PageId>(list.body()));
    ids.resize(std::min(left, ids_per_list(pages)));
    std::memcpy(ids.data(), list.body() + sizeof(PageId), ids.size() * sizeof(PageId));
    list.release();
    visit({&list_id, 1}, PageKind::overflow_list);
    visit(ids, PageKind::overflow);
  }
}

void read_overflow(const Pages& pages, std::string_view stored, std::string& into) {
  const Reference reference(stored, pages.body_bytes());
  const Priority priority = overflow_priority(pages, reference.length);
  const std::size_t ahead = storage::read_ahead_limit(pages.pool().frames());
  const std::size_t paged_end = reference.head.size() + reference.paged_bytes;
  into.clear();
  into.reserve(reference.length);
  into += reference.head;
  const auto read_pages = [&](std::span<const PageId> ids, PageKind kind) {
    for (; kind == PageKind::overflow && !ids.empty(); ids = ids.subspan(1)) {
      if (ahead > 1 && ids.size() > 1 && !pages.in_pool(ids[0])) {
        pages.pool().prefetch(ids.first(std::min(ahead, ids.size())), priority);
      }
      const Page page = pages.read(link_to(ids[0], reference.generation), kind, priority);
      into += storage::text_of(page.body(), std::min(pages.body_bytes(), paged_end - into.size()));
    }
  };
  visit_own_pages(pages, reference, std::ref(read_pages));
  if (reference.pieces().size() > 1) {
    fetch_values(pages, 1, priority, [&](std::size_t) { return Item{{}, stored, Tag::overflow}; });
  }
  for (const Piece& piece : reference.pieces()) read_piece(pages, piece, priority, into);
  if (reference.tail_bytes == 0) return;
  const Page page = pages.read(reference.tail, PageKind::overflow, priority);
  into += storage::text_of(page.body() + reference.tail_offset, reference.tail_bytes);
}

void free_value(Draft& draft, std::string_view key, const Reference& reference) {
  free_own_pages(draft, reference);
  for (const Piece& piece : reference.pieces())
    damage_in([&] { ValuePages(draft).release(key, piece); });
}

// The reference has one generation for all of them, so none can stay.
std::optional<std::string> move_own_pages_below(Draft& draft, std::string_view stored,
                                                std::uint32_t limit) {
  const Pages& pages = draft.pages();
  const Reference reference(stored, pages.body_bytes());
  std::vector<PageId> ids;
  bool is_beyond = false;
  visit_own_pages(pages, reference, [&](std::span<const PageId> some, PageKind kind) {
    is_beyond = is_beyond || number(std::ranges::max(some)) >= limit;
    if (kind == PageKind::overflow) ids.insert(ids.end(), some.begin(), some.end());
  });
  if (!is_beyond) return std::nullopt;

  for (PageId& id : ids) {
    const Page old =
        pages.read(link_to(id, reference.generation), PageKind::overflow, Priority::passing);
    const Page copy = draft.allocate(PageKind::overflow, Priority::passing);
    fill_body(copy, pages.body_bytes(), storage::text_of(old.body(), pages.body_bytes()));
    id = copy.id();
  }
  free_own_pages(draft, reference);
  if (ids.size() > Reference::most_direct_pages) ids = {write_lists(draft, ids)};
  return reference.with_pages(draft.generation(), ids);
}

}  // namespace belga::store
