#include "store/read/scan_window.hpp"

#include "store/tree/node_writer.hpp"

namespace belga::store {

void ScanWindow::load(const Resolver& resolver, Target target, const Scan& scan) {
  reaches_end_of_gap_ = false;
  fill(resolver, target, scan, false);
}

bool ScanWindow::advance(const Resolver& resolver, const Scan& scan) {
  const bool is_at_hand = reaches_end_of_gap_ && generation_ == resolver.state().version.generation;
  reaches_end_of_gap_ = false;
  const Tree& tree = resolver.tree();
  if (!is_at_hand || !tree.directory().advance(tree.pages(), gap_)) return false;
  fill(resolver, {gap_.low}, scan, true);
  return true;
}

void ScanWindow::fill(const Resolver& resolver, Target target, const Scan& scan, bool is_located) {
  const Tree& tree = resolver.tree();
  const State& state = resolver.state();
  arena_.reset();
  generation_ = state.version.generation;
  next_leaf_hint_ = nullptr;

  Bounds bounds;
  const bool hides_tree = resolver.buffered().clip_to_ranges(target, bounds);
  Priority priority = Priority::normal;
  if (!hides_tree) {
    if (!is_located) tree.directory().locate(tree.pages(), state.version.root, target, gap_);
    if (!gap_.is_around(target)) gap_.throw_misplaced();
    priority = prepare_leaf(resolver, target, scan);
  }
  Items writes;
  bool is_narrower = false;
  if (state.has_buffered_writes()) {
    if (!hides_tree) bounds.narrow_to(gap_);
    // A scan that writes as it goes loads a window for each record, so it starts with few.
    const std::size_t wanted = std::size_t{16} << std::min<std::size_t>(scan.streak, 4);
    writes = resolver.buffered().writes_near(target, wanted, bounds, arena_);
    is_narrower = bounds.low != gap_.low || bounds.high != gap_.high;
    copy_values(writes, scan.wants_values);
  }

  if (!hides_tree && !is_narrower && writes.empty() && !gap_.has_newer_records) {
    records_.copy(Node(tree.pages().read(gap_.leaf, PageKind::leaf, priority).body()));
    reaches_end_of_gap_ = true;
    return;
  }
  Items of_tree = hides_tree ? Items() : tree.records_of_gap(gap_, arena_, priority);
  if (std::ranges::adjacent_find(of_tree, std::greater_equal(), &Item::key) != of_tree.end())
    throw_damaged(gap_.leaf.page, "its keys are out of order");
  if (!hides_tree) {
    if (resolver.learns()) resolver.tree().note_merge(gap_, of_tree.size());
    bounds.narrow_to(gap_);
  }
  const Items records = Resolver::combine(std::move(of_tree), writes, bounds);
  const std::string own_key(target.key);  // The target may point into the gap.
  const bool is_whole = !hides_tree && bounds.high == gap_.high;
  static_cast<Bounds&>(gap_) = bounds;
  keep_near({own_key, target.side}, records);
  reaches_end_of_gap_ = is_whole && bounds.high == gap_.high;
}

// Reads ahead, and tells the index of the scan. Returns the priority for the scan's pages.
Priority ScanWindow::prepare_leaf(const Resolver& resolver, Target target, const Scan& scan) {
  constexpr std::size_t long_scan_leaves = 8;
  const Pages& pages = resolver.tree().pages();
  const Priority priority = scan.streak < long_scan_leaves ? Priority::normal : Priority::passing;
  const std::uint64_t reads_before = storage::BufferPool::reads_by_this_thread();
  // Reading ahead by half of what was used bounds what a scan that stops can waste.
  const std::size_t ahead =
      std::min(scan.streak / 2, storage::read_ahead_limit(pages.pool().frames()));
  if (ahead > 1 && !pages.in_pool(gap_.leaf)) {
    read_ahead(resolver, target.side == Target::Side::at,
               std::min(ahead, pages.pool().room_to_read_ahead()), priority, scan.range);
  }
  const std::uint64_t reads = storage::BufferPool::reads_by_this_thread() - reads_before;
  if (resolver.learns()) resolver.tree().note_scan(gap_, scan.streak, reads);
  if (scan.streak > 0) next_leaf_hint_ = pages.pool().peek(gap_.next_leaf);
  return priority;
}

// A value may be longer than a node can hold, so the record gets its number instead.
void ScanWindow::copy_values(Items& writes, bool wants_values) {
  buffered_values_.clear();
  for (Item& write : writes) {
    const auto index = static_cast<std::uint32_t>(buffered_values_.size());
    buffered_values_.push_back(wants_values ? arena_.keep(write.payload) : std::string_view());
    write.payload = arena_.keep({reinterpret_cast<const char*>(&index), sizeof index});
  }
}

// With its newer records, a gap may have more than one node can hold. The window is then narrower.
void ScanWindow::keep_near(Target target, std::span<const Item> items) {
  while (node_bytes(items) > std::numeric_limits<node_layout::Offset>::max()) {
    const std::size_t half = items.size() / 2;
    const std::string_view middle = items[half].key;
    const bool keeps_left = !target.has_passed(middle);
    (keeps_left ? gap_.high : gap_.low) = middle;
    items = keeps_left ? items.first(half) : items.subspan(half);
  }
  records_.assign(items);
}

void ScanWindow::read_ahead(const Resolver& resolver, bool forward, std::size_t leaves,
                            Priority priority, const Range& range) {
  const Tree& tree = resolver.tree();
  std::vector<PageId> wanted = {gap_.leaf.page};
  for (Gap gap = gap_; wanted.size() < leaves; wanted.push_back(gap.leaf.page)) {
    const std::string edge = forward ? gap.high : gap.low;
    if (edge.empty() || (forward ? range.to && edge >= *range.to : edge <= range.from)) break;
    const Target target{edge, forward ? Target::Side::at : Target::Side::before};
    tree.directory().locate(tree.pages(), resolver.state().version.root, target, gap);
  }
  tree.pages().pool().prefetch(wanted, priority);
}

}  // namespace belga::store
