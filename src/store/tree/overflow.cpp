#include "store/tree/overflow.hpp"

namespace belga::store {
namespace {

namespace reference_layout {
constexpr std::size_t length = 0;
constexpr std::size_t generation = length + sizeof(std::uint32_t);
constexpr std::size_t head_bytes = generation + sizeof(Generation);
constexpr std::size_t tail_bytes = head_bytes + sizeof(std::uint16_t);
constexpr std::size_t tail = tail_bytes + sizeof(std::uint16_t);
constexpr std::uint32_t has_parts = 1U << 31;
constexpr std::uint16_t in_second_half = 1U << 15;
}  // namespace reference_layout

// The file format fixes this. A longer value has list pages.
constexpr std::size_t max_direct_pages = 8;
constexpr std::size_t most_reference_bytes =
    reference_layout::tail + sizeof(Link) + max_direct_pages * sizeof(PageId);

std::size_t ids_per_list(const Pages& pages) { return pages.body_bytes() / sizeof(PageId) - 1; }

struct Division {
  std::size_t head_bytes;
  std::size_t tail_bytes;
};

// What does not fill a page gets one all the same, or half of one, or stays in the leaf: the first
// of these that wastes little, because a leaf of short references is the better leaf.
Division divide(const Pages& pages, std::size_t value_bytes, std::size_t key_bytes,
                std::size_t room) {
  const std::size_t body = pages.body_bytes();
  const std::size_t least_head = std::min(least_head_bytes, value_bytes);
  const std::size_t rest = (value_bytes - least_head) % body;
  const std::size_t tail_bytes = std::min(rest, body / 2);
  constexpr std::size_t trifle_bytes =
      64;                              // So little lengthens a reference by about its own size.
  constexpr double leaf_slack = 1.1;   // Leaves are not quite full.
  constexpr double most_space = 1.22;  // A file should stay within 1.25 times its records.
  if (rest <= trifle_bytes) return {least_head + rest, 0};
  const std::array<Division, 3> choices = {
      {{least_head, 0}, {least_head + rest - tail_bytes, tail_bytes}, {least_head + rest, 0}}};
  Division last_that_fits = choices[0];
  for (const Division& choice : choices) {
    if (choice.head_bytes + most_reference_bytes > room) break;
    last_that_fits = choice;
    const std::size_t own =
        storage::divide_up(value_bytes - choice.head_bytes - choice.tail_bytes, body);
    const double page_count =
        own + (own > max_direct_pages ? 1 : 0) + (choice.tail_bytes > 0 ? 0.5 : 0);
    const double in_leaf = leaf_slack * (key_bytes + most_reference_bytes + choice.head_bytes);
    if (page_count * pages.pool().page_bytes() + in_leaf <= most_space * (key_bytes + value_bytes))
      break;
  }
  return last_that_fits;
}

Priority overflow_priority(const Pages& pages, std::size_t length) {
  return is_too_long_to_cache(pages, length) ? Priority::passing : Priority::normal;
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

Reference::Reference(std::string_view bytes, std::size_t body_bytes) {
  namespace layout = reference_layout;
  const auto take = [&bytes](std::size_t count) {
    if (count > bytes.size()) throw_bad_reference();
    return std::exchange(bytes, bytes.substr(count)).substr(0, count);
  };
  const auto first_word = load<std::uint32_t>(take(sizeof(std::uint32_t)).data());
  length = first_word & ~layout::has_parts;
  generation = load<Generation>(take(sizeof generation).data());
  std::size_t head_bytes = 0;
  if (first_word != length) {
    head_bytes = load<std::uint16_t>(take(sizeof(std::uint16_t)).data());
    tail_bytes = load<std::uint16_t>(take(sizeof(std::uint16_t)).data());
    tail_offset = tail_bytes >= layout::in_second_half ? body_bytes / 2 : 0;
    tail_bytes %= layout::in_second_half;
    if (tail_bytes > 0) tail = load<Link>(take(sizeof tail).data());
  }
  // A compressed table adds a byte.
  if (length > max_value_bytes + 1 || head_bytes + tail_bytes > length ||
      tail_bytes > body_bytes / 2) {
    throw_bad_reference();
  }
  paged_bytes = length - head_bytes - tail_bytes;
  const std::size_t own = storage::divide_up(paged_bytes, body_bytes);
  ids = take((own <= max_direct_pages ? own : 1) * sizeof(PageId));
  head = take(head_bytes);
  if (!bytes.empty()) throw_bad_reference();
}

LongValue write_overflow(Draft& draft, std::string_view value, std::size_t key_bytes,
                         std::size_t room) {
  namespace layout = reference_layout;
  const Pages& pages = draft.pages();
  const auto [head_bytes, tail_bytes] = divide(pages, value.size(), key_bytes, room);
  const std::string_view paged = value.substr(head_bytes, value.size() - head_bytes - tail_bytes);
  const Priority priority = overflow_priority(pages, value.size());
  const std::size_t run = storage::read_ahead_limit(pages.pool().frames());
  std::vector<PageId> ids;
  for (std::size_t at = 0; at < paged.size(); at += pages.body_bytes()) {
    const Page page = draft.allocate(PageKind::overflow, priority);
    fill_body(page, pages.body_bytes(), paged.substr(at, pages.body_bytes()));
    ids.push_back(page.id());
    // Neighbours go out in one call, where eviction would write them one by one.
    if (priority == Priority::passing && run > 1 && ids.size() % run == 0) {
      std::vector latest(ids.end() - run, ids.end());
      pages.pool().write_back(latest);
    }
  }
  if (ids.size() > max_direct_pages) ids = {write_lists(draft, ids)};
  std::string reference(layout::tail, '\0');
  save<std::uint32_t>(reference.data() + layout::length, value.size() | layout::has_parts);
  save<Generation>(reference.data() + layout::generation, draft.generation());
  save<std::uint16_t>(reference.data() + layout::head_bytes, head_bytes);
  save<std::uint16_t>(reference.data() + layout::tail_bytes, tail_bytes);
  if (tail_bytes > 0) reference = with_tail_at(reference.append(sizeof(Link), '\0'), {}, false);
  reference.append(bytes_of_ids(ids)).append(value.substr(0, head_bytes));
  return {std::move(reference), value.substr(value.size() - tail_bytes)};
}

std::string with_tail_at(std::string_view reference, Link page, bool in_second_half) {
  namespace layout = reference_layout;
  std::string changed(reference);
  const std::uint16_t bytes =
      load<std::uint16_t>(reference.data() + layout::tail_bytes) % layout::in_second_half;
  save<std::uint16_t>(changed.data() + layout::tail_bytes,
                      bytes | (in_second_half ? layout::in_second_half : 0));
  save<Link>(changed.data() + layout::tail, page);
  return changed;
}

void visit_own_pages(const Pages& pages, const Reference& reference,
                     const std::function<void(std::span<const PageId>, PageKind)>& visit) {
  std::size_t left = storage::divide_up(reference.paged_bytes, pages.body_bytes());
  if (left == 0) return;
  std::vector<PageId> ids(reference.ids.size() / sizeof(PageId));
  std::memcpy(ids.data(), reference.ids.data(), reference.ids.size());
  if (left <= max_direct_pages) return visit(ids, PageKind::overflow);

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
  const std::size_t paged_end = reference.length - reference.tail_bytes;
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
  if (reference.tail_bytes == 0) return;
  const Page page = pages.read(reference.tail, PageKind::overflow, priority);
  into += storage::text_of(page.body() + reference.tail_offset, reference.tail_bytes);
}

// Pages that only a damaged list names stay allocated until the store is compacted.
void free_own_pages(Draft& draft, const Reference& reference) {
  const auto free = [&](std::span<const PageId> ids, PageKind kind) {
    for (const PageId id : ids) draft.free(id, kind, reference.generation);
  };
  damage_in([&] { visit_own_pages(draft.pages(), reference, free); });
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
  if (ids.size() > max_direct_pages) ids = {write_lists(draft, ids)};
  std::string moved(stored);
  save<Generation>(moved.data() + reference_layout::generation, draft.generation());
  return moved.replace(reference.ids.data() - stored.data(), reference.ids.size(),
                       bytes_of_ids(ids));
}

}  // namespace belga::store
