#include "store/tree/tree.hpp"

#include "store/tree/leaves.hpp"
#include "store/tree/overflow.hpp"

namespace belga::store {

bool read_from_leaf(const Pages& pages, Link leaf, std::string_view key, ValueSlot& value) {
  Page page = pages.read_any_leaf(leaf);
  const Node node(page.body());
  const Position at = node.search(key);
  if (!at.exact && page.kind() == PageKind::partial_leaf) throw_unexpected(page);
  if (!at.exact) return false;
  const Cell cell = node.cell(at.index);
  if (cell.tag == Tag::value) {
    value.assign(cell.payload);
    return true;
  }
  if (!value.wants_long) {
    const Reference reference(cell.payload, pages.body_bytes());
    value.bytes = reference.head;
    value.size = reference.length;
    return true;
  }
  const std::string reference(cell.payload);
  page.release();
  read_overflow(pages, reference, value.bytes);
  value.size = value.bytes.size();
  return true;
}

bool Tree::lookup(Link root, std::string_view key, ValueSlot& value) const {
  return read_from_leaf(pages_, directory_.find(pages_, root, key), key, value);
}

Link Tree::leaf_needed(Link root, std::string_view key) const {
  return directory_.find(pages_, root, key);
}

PageId Tree::page_needed(Link root, std::string_view key) const {
  const Link link = leaf_needed(root, key);
  const Page leaf(link.page,
                  is_key_leaf(link) ? pages_.pool().try_read(link.page) : storage::Pin());
  if (!leaf || !is_leaf(leaf.kind())) return link.page;
  const Node node(leaf.body());
  const Position at = node.search(key);
  if (!at.exact || node.cell(at.index).tag != Tag::overflow) return link.page;
  const Reference reference(node.cell(at.index).payload, pages_.body_bytes());
  return reference.pieces().empty() ? link.page : reference.pieces().front().page.page;
}

void Tree::with_leaves_fetched(Link root, std::span<const std::string_view> keys,
                               const std::function<void(std::size_t, bool)>& look_up) const {
  constexpr std::size_t max_group = 64;
  const std::size_t group = std::clamp<std::size_t>(pages_.pool().frames() / 64, 1, max_group);
  std::vector<PageId> absent;
  for (std::size_t first = 0; first < keys.size(); first += group) {
    const std::size_t count = std::min(group, keys.size() - first);
    std::array<bool, max_group> fetched = {};
    absent.clear();
    for (std::size_t i = 0; i < count; ++i) {
      const PageId page = page_needed(root, keys[first + i]);
      fetched[i] = page != no_page && !pages_.in_pool(page);
      if (fetched[i]) absent.push_back(page);
    }
    if (absent.size() > 1) pages_.pool().prefetch(absent, Priority::normal);
    for (std::size_t i = 0; i < count; ++i) look_up(first + i, fetched[i]);
  }
}

Items Tree::records_of_gap(const Gap& gap, Arena& arena, Priority priority,
                           const OnDamage& on_damage) const {
  Items records;
  const std::optional<Error> damage = damage_in([&] {
    const Page page = pages_.read_any_leaf(gap.leaf, priority);
    Node(page.body()).decode(arena, records);
    if (page.kind() == PageKind::partial_leaf) throw_unexpected(page);
  });
  if (damage && !on_damage) throw Error(*damage);
  if (damage) on_damage(*damage);
  if (gap.has_newer_records || damage)
    directory_.lay_newer_records_over(pages_, gap, arena, records, on_damage);
  return records;
}

// The wait for the leaf or the twig is most of a write. From disk, finding the leaf could evict.
void Tree::warm_for(Draft& draft, const Write& write) const {
  if (draft.tree().total_pages() > pages_.pool().frames() / 2)
    return directory_.warm_parent(pages_, draft.tree().root, write.key);
  damage_in(
      [&] { pages_.pool().warm(directory_.find(pages_, draft.tree().root, write.key).page); });
}

std::size_t Tree::fetch_for(Draft& draft, std::span<const Write> writes) const {
  storage::BufferPool& pool = pages_.pool();
  const std::size_t pages = draft.tree().total_pages();
  const std::size_t limit = storage::read_ahead_limit(pool.frames());
  if (writes.size() < 2 || limit < 2 || !writes_reach_leaves() ||
      (pages <= pool.frames() / 2 && pool.filled_frames() >= pages)) {
    return writes.size();
  }
  writes = writes.first(std::min(limit, writes.size()));
  std::vector<PageId> absent;
  damage_in([&] {
    for (const Write& write : writes) {
      const Link leaf = directory_.find(pages_, draft.tree().root, write.key);
      if (!pages_.in_pool(leaf)) absent.push_back(leaf.page);
    }
  });
  if (absent.size() > 1) pool.prefetch(absent, Priority::normal);
  return writes.size();
}

void Tree::write(Draft& draft, const Write& write, std::span<const Write> /*later*/) {
  Leaves(draft, directory_).apply(write.as_item());
}

void Tree::erase(Draft& draft, const Range& range) { Leaves(draft, directory_).erase(range); }

void Tree::give_up_if_damaged(Draft& draft, Target target) {
  Leaves(draft, directory_).give_up_if_damaged(target);
}

}  // namespace belga::store
