#include "store/tree/scan_window.hpp"

namespace belga::store {

void overlay_lifted(Items& records, const Items& lifted) {
  for (const Item& newer : lifted) {
    if (!is_dirty(newer.tag)) continue;
    const Position at = search(records, newer.key);
    if (at.exact) records.erase(records.begin() + at.index);
    if (newer.tag == Tag::dirty_value)
      records.insert(records.begin() + at.index, {newer.key, newer.payload});
  }
}

Items records_in(const Pages& pages, const Gap& gap, const Range& range, Arena& arena) {
  Items items;
  Node(pages.read(gap.leaf, PageKind::leaf, Priority::passing).body()).decode(arena, items);
  overlay_lifted(items, gap.lifted);
  if (range.to) items.erase(first_at_or_after(items, *range.to), items.end());
  items.erase(items.begin(), first_at_or_after(items, range.from));
  return items;
}

void ScanWindow::load(Tree& tree, Link root, Target target, std::size_t streak,
                      const Range& range) {
  constexpr std::size_t long_scan_leaves = 8;
  const Pages& pages = tree.pages();
  items_.clear();
  arena_.reset();
  tree.directory().locate(pages, root, target, arena_, gap_);
  const Priority priority = streak < long_scan_leaves ? Priority::normal : Priority::passing;
  if (priority == Priority::normal) tree.note_scan(gap_);

  // Reading ahead by half of what was used bounds what a scan that stops can waste.
  const std::size_t ahead = std::min(streak / 2, storage::read_ahead_limit(pages.pool().frames()));
  if (ahead > 1 && !pages.in_pool(gap_.leaf)) {
    read_ahead(tree, root, target.side == Target::Side::at, ahead, priority, range);
  }
  Node(pages.read(gap_.leaf, PageKind::leaf, priority).body()).decode(arena_, items_);
  overlay_lifted(items_, gap_.lifted);
  next_leaf_hint_ = streak > 0 ? pages.pool().peek(gap_.next_leaf) : nullptr;
}

void ScanWindow::read_ahead(const Tree& tree, Link root, bool forward, std::size_t leaves,
                            Priority priority, const Range& range) {
  std::vector<PageId> wanted = {gap_.leaf.page};
  Arena arena;
  for (Gap gap = gap_; wanted.size() < leaves; wanted.push_back(gap.leaf.page)) {
    const std::string edge = forward ? gap.high : gap.low;
    if (edge.empty() || (forward ? range.to && edge >= *range.to : edge <= range.from)) break;
    const Target target{edge, forward ? Target::Side::at : Target::Side::before};
    tree.directory().locate(tree.pages(), root, target, arena, gap);
  }
  tree.pages().pool().prefetch(wanted, priority);
}

}  // namespace belga::store
