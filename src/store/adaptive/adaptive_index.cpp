#include "store/adaptive/adaptive_index.hpp"

#include "storage/checksum.hpp"
#include "store/adaptive/heat.hpp"

namespace belga::store {
namespace {

std::uint64_t hash_of(std::string_view bytes) {
  return storage::checksum(storage::bytes_of(bytes), 0);
}

bool read_lifted(const InnerPage& twig, std::size_t index, ValueSlot& value) {
  const Cell cell = twig.lifted().cell(index);
  if (cell.tag != Tag::tombstone) value.assign(cell.payload);
  return cell.tag != Tag::tombstone;
}

}  // namespace

bool AdaptiveIndex::lookup(Link root, std::string_view key, ValueSlot& value) const {
  Page page = descend_to_twig(pages_, root, key);
  const InnerPage twig(page.body());
  if (const std::optional<std::size_t> index = twig.find_lifted(key))
    return read_lifted(twig, *index, value);
  const Link leaf = twig.child(twig.child_index(key));
  page.release();
  return read_from_leaf(leaf, key, value);
}

PageId AdaptiveIndex::leaf_needed(Link root, std::string_view key) const {
  const Page page = descend_to_twig(pages_, root, key);
  const InnerPage twig(page.body());
  return twig.find_lifted(key) ? no_page : twig.child(twig.child_index(key)).page;
}

AdaptiveIndex::Route AdaptiveIndex::route(Link root, std::string_view key) const {
  KeyBuffer buffer;
  std::string_view low;
  const auto narrow = [&](const Page& page, std::size_t child) {
    if (child > 0) low = InnerPage(page.body()).separators().key(child - 1, buffer);
  };
  Page page = descend_to_twig(pages_, root, key, narrow);
  const InnerPage twig(page.body());
  const std::size_t child = twig.child_index(key);
  narrow(page, child);
  return {std::move(page), child, twig.child(child), twig.find_lifted(key),
          static_cast<std::uint32_t>(hash_of(low))};
}

Tree::Answer AdaptiveIndex::get(Link root, std::string_view key, ValueSlot& value, bool fetched) {
  if (!learning_.load(std::memory_order_relaxed)) return {lookup(root, key, value)};
  Route to = route(root, key);
  const InnerPage twig(to.twig.body());
  Use use{.leaf = to.leaf_hash, .key = hash_of(key)};
  if (to.lifted) {
    const int old = twig.heat(*to.lifted).load(std::memory_order_relaxed);
    const int warmed = heat::after_use(old, now_ - twig.lifted().header().link);
    if (warmed != old)
      twig.heat(*to.lifted).store(std::min(warmed, UINT8_MAX), std::memory_order_relaxed);
    const bool found = read_lifted(twig, *to.lifted, value);
    use.lifted_bytes = Lifter::lifted_bytes(pages_, key, found ? value.size : 0);
    note_separators(twig.separators());
    observe(use, warmed != old);
    return {found, warmed > UINT8_MAX && share_ > 0};
  }
  note_separators(twig.separators());
  to.twig.release();
  const bool missed = fetched || !pages_.in_pool(to.leaf);
  const std::uint64_t reads_before = writer_.pager().pages_read();
  const bool found = read_from_leaf(to.leaf, key, value);
  use.transfers = missed ? 1 : 0;
  use.lifted_bytes = found ? Lifter::lifted_bytes(pages_, key, value.size) : 0;
  const bool lifts = missed && use.lifted_bytes > 0 && share_ > 0;
  observe(use, lifts);
  if (found && use.lifted_bytes == 0 && value.wants_long) {
    observe_overflow(use.key, value.size,
                     writer_.pager().pages_read() - reads_before > (missed && !fetched ? 1 : 0));
  }
  return {found, lifts || (missed && needs_plan())};
}

void AdaptiveIndex::restructure(std::span<const std::string_view> keys) {
  const bool done = writer_.try_restructure([&](Draft& draft) {
    for (const std::string& key : backlog_.take()) lift(draft, key);
    for (const std::string_view key : keys) lift(draft, key);
    plan(draft.tree());
  });
  if (done) return;
  for (const std::string_view key : keys) backlog_.add(key);
}

void AdaptiveIndex::lift(Draft& draft, std::string_view key) {
  Lifter mover = lifter(draft);
  if (share_ > 0) mover.lift(key);
  if (oversized_) mover.shrink();
}

void AdaptiveIndex::note_scan(const Gap& gap) {
  if (!learning_) return;
  observe({.leaf = static_cast<std::uint32_t>(hash_of(gap.low)),
           .transfers = pages_.in_pool(gap.leaf) ? 0U : 1U},
          false);
}

void AdaptiveIndex::put(Draft& draft, std::string_view key, std::string_view value) {
  write(draft, {key, value, Tag::dirty_value});
}

void AdaptiveIndex::erase(Draft& draft, std::string_view key) {
  write(draft, {key, {}, Tag::tombstone});
}

void AdaptiveIndex::erase(Draft& draft, const Range& range) {
  if (may_have_lifted(draft)) lifter(draft).drop(range);
  Tree::erase(draft, range);
}

void AdaptiveIndex::write_to_leaf(Draft& draft, const Item& record) {
  if (record.tag == Tag::tombstone) return Tree::erase(draft, record.key);
  Tree::put(draft, record.key, record.payload);
}

void AdaptiveIndex::write(Draft& draft, const Item& record) {
  if (!learning_ && !may_have_lifted(draft)) return write_to_leaf(draft, record);
  Route to = route(draft.tree().root, record.key);
  const InnerPage twig(to.twig.body());
  const bool leaf_is_owed = twig.has_dirty_lifted(to.child);
  note_separators(twig.separators());
  to.twig.release();

  // A run of writes to one leaf is cheaper there, and so is an erase of a record that is not hot.
  const bool in_run = std::exchange(last_written_leaf_, to.leaf_hash) == to.leaf_hash;
  const bool has_leaf = pages_.in_pool(to.leaf);
  Use use{.leaf = to.leaf_hash, .key = hash_of(record.key), .writes = true};
  // A write that stopped above a long value would keep its pages from being freed.
  const bool may_hide_long =
      may_hold_long_values(to.leaf) && draft.tree().count(PageKind::overflow) > 0;
  if (to.lifted || (!in_run && record.tag != Tag::tombstone && !may_hide_long)) {
    use.lifted_bytes = Lifter::lifted_bytes(pages_, record.key, record.payload.size());
  }
  const bool absorbed = learning_ && share_ > 0 && use.lifted_bytes > 0 &&
                        (to.lifted || !has_leaf) && lifter(draft).place(record);
  if (absorbed) {
    use.transfers = leaf_is_owed ? 0 : 2;
  } else {
    use.transfers = !has_leaf ? 2 : pages_.pool().is_dirty(to.leaf.page) ? 0 : 1;
    if (to.lifted) lifter(draft).drop(record.key);
    write_to_leaf(draft, record);
  }
  if (!learning_) return;
  observe(use, absorbed);
  if (needs_plan()) lifter(draft).shrink();
  for (const std::string& key : backlog_.take()) lift(draft, key);
}

}  // namespace belga::store
