#include "store/tree/overflow.hpp"

namespace belga::store {
namespace {

namespace reference_layout {
constexpr std::size_t length = 0;
constexpr std::size_t generation = length + sizeof(std::uint32_t);
constexpr std::size_t ids = generation + sizeof(Generation);
}  // namespace reference_layout

constexpr std::size_t max_direct_pages = 8;

std::size_t ids_per_list(const Pages& pages) { return pages.body_bytes() / sizeof(PageId) - 1; }

// A long value would otherwise push everything else out of the pool.
Priority overflow_priority(const Pages& pages, std::size_t length) {
  return length / pages.body_bytes() > pages.pool().frames() / 8 ? Priority::passing
                                                                 : Priority::normal;
}

void fill_body(const Page& page, std::size_t body_bytes, std::string_view bytes) {
  std::memcpy(page.mutable_body(), bytes.data(), bytes.size());
  std::memset(page.mutable_body() + bytes.size(), 0, body_bytes - bytes.size());
}

std::string_view bytes_of_ids(std::span<const PageId> ids) {
  return {reinterpret_cast<const char*>(ids.data()), ids.size_bytes()};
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

[[noreturn]] void throw_bad_reference() {
  throw Error(ErrorCode::corruption, "the store is damaged: a long value's reference is malformed");
}

}  // namespace

std::string write_overflow(Draft& draft, std::string_view value) {
  const Pages& pages = draft.pages();
  const Priority priority = overflow_priority(pages, value.size());
  std::vector<PageId> ids;
  for (std::size_t at = 0; at < value.size(); at += pages.body_bytes()) {
    const Page page = draft.allocate(PageKind::overflow, priority);
    fill_body(page, pages.body_bytes(), value.substr(at, pages.body_bytes()));
    ids.push_back(page.id());
    // Flushing merges neighbours into one call, where eviction would write them one by one.
    const std::size_t run = storage::read_ahead_limit(pages.pool().frames());
    if (priority == Priority::passing && run > 1 && ids.size() % run == 0) pages.pool().flush();
  }
  if (ids.size() > max_direct_pages) ids = {write_lists(draft, ids)};
  std::string reference(reference_layout::ids, '\0');
  save<std::uint32_t>(reference.data() + reference_layout::length, value.size());
  save<Generation>(reference.data() + reference_layout::generation, draft.generation());
  return reference.append(bytes_of_ids(ids));
}

std::size_t overflow_length(std::string_view reference) {
  if (reference.size() <= reference_layout::ids) throw_bad_reference();
  const std::size_t length = load<std::uint32_t>(reference.data() + reference_layout::length);
  if (length > max_value_bytes) throw_bad_reference();
  return length;
}

Generation overflow_generation(std::string_view reference) {
  if (reference.size() <= reference_layout::ids) throw_bad_reference();
  return load<Generation>(reference.data() + reference_layout::generation);
}

void visit_overflow(const Pages& pages, std::string_view reference,
                    const std::function<void(std::span<const PageId>, PageKind)>& visit) {
  std::size_t left = storage::divide_up(overflow_length(reference), pages.body_bytes());
  const std::string_view stored = reference.substr(reference_layout::ids);
  std::vector<PageId> ids(left <= max_direct_pages ? left : 1);
  if (stored.size() != ids.size() * sizeof(PageId)) throw_bad_reference();
  std::memcpy(ids.data(), stored.data(), stored.size());
  if (left <= max_direct_pages) return visit(ids, PageKind::overflow);

  for (PageId next = ids[0]; left > 0; left -= ids.size()) {
    Page list = pages.read(link_to(next, overflow_generation(reference)), PageKind::overflow_list);
    const PageId list_id = std::exchange(next, load<PageId>(list.body()));
    ids.resize(std::min(left, ids_per_list(pages)));
    std::memcpy(ids.data(), list.body() + sizeof(PageId), ids.size() * sizeof(PageId));
    list.release();
    visit({&list_id, 1}, PageKind::overflow_list);
    visit(ids, PageKind::overflow);
  }
}

void read_overflow(const Pages& pages, std::string_view reference, std::string& into) {
  const std::size_t length = overflow_length(reference);
  const Priority priority = overflow_priority(pages, length);
  const std::size_t ahead = storage::read_ahead_limit(pages.pool().frames());
  into.clear();
  into.reserve(length);
  visit_overflow(pages, reference, [&](std::span<const PageId> ids, PageKind kind) {
    for (; kind == PageKind::overflow && !ids.empty(); ids = ids.subspan(1)) {
      if (ahead > 1 && ids.size() > 1 && !pages.in_pool(ids[0])) {
        pages.pool().prefetch(ids.first(std::min(ahead, ids.size())), priority);
      }
      const Page page = pages.read(link_to(ids[0], overflow_generation(reference)), kind, priority);
      into += storage::text_of(page.body(), std::min(pages.body_bytes(), length - into.size()));
    }
  });
}

// Pages that only a damaged list names stay allocated until the store is compacted.
void free_overflow(Draft& draft, std::string_view reference) {
  const auto free = [&](std::span<const PageId> ids, PageKind kind) {
    for (const PageId id : ids) draft.free(id, kind, overflow_generation(reference));
  };
  damage_in([&] { visit_overflow(draft.pages(), reference, free); });
}

}  // namespace belga::store
