#include "store/adaptive/write_router.hpp"

#include "store/tree/leaf_put.hpp"
#include "store/tree/leaves.hpp"
#include "store/tree/value_pages.hpp"

namespace belga::store {
namespace {

void describe_value(Use& use, const Write& write, std::size_t body_bytes) {
  if (!is_short(write.key, write.value.size(), body_bytes)) return;
  use.value_pages = static_cast<float>(write.value.size()) / body_bytes;
  use.share_cut = share_cut(write.key.size(), write.value.size(), body_bytes);
}

}  // namespace

void WriteRouter::write(Draft& draft, const Write& write, std::span<const Write> later) {
  Leaves leaves(draft, directory_);
  if (!allotment_.is_learning() && draft.tree().lift_clock == 0)
    return void(leaves.apply(write.as_item()));
  Path to(pages_, draft.tree().root, write.key, Path::Naming::leaf);
  if (allotment_.is_learning())
    return write_and_learn(draft, write, is_in_long_streak(to, write, later), to);
  to.release();
  if (to.lifted() || to.is_under_run()) allotment_.lifter(draft).lowerer().clear(write.key);
  leaves.apply(write.as_item());
}

// Sorting makes neighbours of writes that only happen to have the same leaf, so a few are no
// streak.
bool WriteRouter::is_in_long_streak(const Path& to, const Write& write,
                                    std::span<const Write> later) {
  // A read and a write of the leaf then cost each of them what runs would.
  const auto is_long = [this](const Streak& streak) {
    return streak.writes > 1 && streak.bytes >= pages_.body_bytes() / 6;
  };
  const auto extend = [](Streak& streak, const Write& by) {
    ++streak.writes;
    streak.bytes += node_layout::slot_bytes + by.key.size() + by.value.size();
  };
  if (to.leaf_name() != streak_.leaf) {
    streak_ = {to.leaf_name()};
    // An ascending streak goes on in the leaf that it has split off.
    is_streak_long_ = is_streak_long_ && pages_.pool().is_dirty(to.leaf().page);
  }
  extend(streak_, write);
  Streak whole = streak_;
  for (; !is_streak_long_; later = later.subspan(1)) {
    is_streak_long_ = is_long(whole);
    if (later.empty() || !to.surely_leads_to_same_leaf(later.front().key)) break;
    extend(whole, later.front());
  }
  return is_streak_long_;
}

// Returns false if the write is for the leaf, and then has cleared the way. It releases the twig.
bool WriteRouter::write_in_twig(Draft& draft, const Write& write, bool suits_leaf, LeafState leaf,
                                Path& to, Use& use) {
  // A write that stopped above a value outside its leaf would keep that from being freed.
  const bool may_hide_long = draft.tree().may_refer_from(to.leaf());
  const bool is_held_above = to.lifted() || (to.is_under_run() && !may_hide_long);
  if (is_held_above || !(suits_leaf || may_hide_long))
    use.lifted_bytes = lifted_bytes(pages_, write.key, write.value.size());
  const bool is_large_and_cold = is_too_large_to_wait(use.lifted_bytes, pages_.body_bytes()) &&
                                 !is_held_above && !observer_.was_missed_lately(use);
  const bool is_leaf_cheaper = leaf.is_dirty || is_large_and_cold ||
                               (leaf.is_in_pool && !allotment_.run_policy().is_waiting_cheap());
  const bool tries =
      observer_.share() > 0 && use.lifted_bytes > 0 && (is_held_above || !is_leaf_cheaper);
  // The first dirty record above a leaf pays for the leaf's read and write, and the first since a
  // checkpoint for the twig's write.
  const bool is_first_above = tries && !is_key_leaf(to.leaf()) && !to.is_under_run() &&
                              !to.twig().has_dirty_lifted(to.child());
  const unsigned cost = (is_first_above ? 2 : 0) + (pages_.pool().is_dirty(to.twig_page()) ? 0 : 1);
  to.release();

  if (write.erases && to.lifted() && to.ends_in_twig()) {
    allotment_.lifter(draft).lowerer().drop_lifted(write.key);
    return true;
  }
  if (tries) {
    Lifter lifter = allotment_.lifter(draft);
    const bool is_placed = lifter.place(write.as_item(), to.is_under_run());
    // Counting the tombstones costs as much as placing one, and a leaf of many needs many.
    if (is_placed && write.erases && (use.leaf_records < 32 || use.key % 4 == 0))
      lifter.lowerer().push_tombstones(write.key);
    use.transfers += 2 * lifter.lowerer().spills() + (is_placed ? cost : 0);
    prepaid_ += 2 * lifter.lowerer().spills() + (is_placed && is_first_above ? 2 : 0);
    if (is_placed) return true;
  }
  // A failed attempt may have spilled.
  if (to.lifted() || to.is_under_run() || tries)
    allotment_.lifter(draft).lowerer().clear(write.key);
  return false;
}

void WriteRouter::scatter_near(Draft& draft, std::string_view key) {
  const std::size_t most_leaves = observer_.leaves_to_scatter();
  if (most_leaves == 0) return;
  const auto [leaves, records] =
      allotment_.lifter(draft).scatterer().scatter_near(key, most_leaves);
  observer_.note_scattered(leaves, records);
  allotment_.plan(draft.tree());
}

void WriteRouter::write_and_learn(Draft& draft, const Write& write, bool suits_leaf, Path& to) {
  Use use{.leaf = to.leaf_name(), .transfers = twig_transfers(to)};
  if (write.erases && !to.lifted() && to.ends_in_twig()) {
    const Observer::Warming warming = observer_.warm(to, use);
    observer_.observe_write(use, warming != Observer::Warming::none, write.arrival);
    return;
  }
  observer_.note_separators(to.twig().separators());
  use.key = static_cast<std::uint64_t>(hash_of(write.key));
  use.writes = true;
  observer_.describe_leaf(use, to.leaf(), write.key, write.value.size());
  if (use.layout != Use::Layout::small) describe_value(use, write, pages_.body_bytes());
  const LeafState leaf{pages_.in_pool(to.leaf()), pages_.pool().is_dirty(to.leaf().page)};
  const std::uint64_t reads_before = storage::BufferPool::reads_by_this_thread();
  bool lifts = write_in_twig(draft, write, suits_leaf, leaf, to, use);
  use.arrears = settle_reads_since(reads_before, draft.tree());
  if (!lifts) {
    use.writes = Leaves(draft, directory_).apply(write.as_item());
    const bool stays_in_pool = is_key_leaf(to.leaf()) && leaf.is_in_pool;
    if (!stays_in_pool)
      use.transfers += (leaf.is_in_pool ? 0 : 1) + (use.writes && !leaf.is_dirty ? 1 : 0);
  }
  if (lifts && is_key_leaf(to.leaf())) use.value_pages = 0;

  const bool was_in_vain = !use.writes && !to.lifted() && !to.is_under_run() && !to.leaf_filter();
  if (was_in_vain) observer_.count_as_filter(use, to.leaf());
  // A leaf that is written again and again is in the pool anyway.
  const bool has_lost_filter = !lifts && use.writes && to.leaf_filter() && !leaf.is_dirty;
  if (observer_.share() > 0 && (has_lost_filter || (was_in_vain && !leaf.is_in_pool))) {
    allotment_.lifter(draft).lift_filter(write.key);
    lifts = true;
  }
  if (observer_.observe_write(use, lifts, write.arrival))
    allotment_.lifter(draft).scatterer().gather(write.key);
  if (use.layout == Use::Layout::large && use.transfers > 0) scatter_near(draft, write.key);
  if (!allotment_.needs_attention()) return;
  const std::uint64_t reads_before_joins = storage::BufferPool::reads_by_this_thread();
  allotment_.lifter(draft).joiner().shrink();
  prepaid_ -= 2 * (storage::BufferPool::reads_by_this_thread() - reads_before_joins);
}

// Each page that a push reads is a run that was written, or a leaf that will be. Returns what that
// comes to beyond all that waiting writes have paid.
unsigned WriteRouter::settle_reads_since(std::uint64_t reads, const TreeState& tree) {
  prepaid_ -= 2 * (storage::BufferPool::reads_by_this_thread() - reads);
  const std::int64_t most = 2 * (std::int64_t{tree.count(PageKind::leaf)} + tree.runs);
  const std::int64_t arrears = std::max<std::int64_t>(-prepaid_, 0);
  prepaid_ = std::min(prepaid_ + arrears, most);
  return arrears;
}

}  // namespace belga::store
