#include "store/btree/path.hpp"

#include "store/btree/above_leaf.hpp"
#include "store/btree/twig_editor.hpp"

namespace belga::store {
namespace {

bool take_value(const Cell& cell, ValueSlot& value) {
  if (cell.tag != Tag::tombstone) value.assign(cell.payload);
  return cell.tag != Tag::tombstone;
}

}  // namespace

Path::Path(const Pages& pages, Link root, std::string_view key, Naming naming)
    : pages_(pages), key_(key) {
  KeyBuffer buffer;
  std::string_view low;
  const auto narrow = [&](const Page& page, std::size_t child) {
    if (naming == Naming::leaf && child > 0)
      low = InnerPage(page.body()).separators().key(child - 1, buffer);
  };
  const std::uint64_t reads_before = storage::BufferPool::reads_by_this_thread();
  twig_ = descend_to_twig(pages, root, key, [&](const Page& page, std::size_t child) {
    is_last_twig_ = is_last_twig_ && child + 1 == InnerPage(page.body()).children();
    narrow(page, child);
  });
  inner_reads_ = storage::BufferPool::reads_by_this_thread() - reads_before;
  const InnerPage inner = twig();
  inner.separators().warm_around(key);
  child_ = inner.child_index(key);
  leaf_ = inner.child(child_);
  narrow(twig_, child_);
  if (naming == Naming::leaf) leaf_name_ = name_of_leaf(low);
  lifted_ = inner.find_lifted(key);
  if (inner.has_filters()) ask_filters(inner.filters());
}

void Path::ask_filters(const StoredFilters& filters) {
  const KeyHash hash = hash_of(key_);
  for (std::size_t i = 0; i < filters.count(); ++i) {
    if (!filters.over(i).holds(child_)) continue;
    const Link run = filters.run(i);
    const bool passes = may_contain(filters.bits(i), hash);
    if (run.page == no_page) {
      leaf_filter_ = i;
      leaf_may_have_ = passes;
      continue;
    }
    is_under_run_ = true;
    if (run_count_ == most_runs) throw_damaged(twig_.id(), "it has too many runs");
    if (passes) runs_[run_count_++] = {number(run.page), run.note};
  }
}

Link Path::first_page() const {
  if (lifted_ || ends_in_twig()) return no_page;
  return run_count_ > 0 ? run(0) : leaf_;
}

bool Path::is_older_than(const Draft& draft, Generation generation) const {
  for (std::size_t i = 0; i < run_count_; ++i) {
    if (!draft.is_older_than(run(i), generation)) return false;
  }
  return draft.is_older_than(leaf_, generation);
}

bool Path::surely_leads_to_same_leaf(std::string_view key) const {
  return child_ + 1 < twig().children() ? twig().child_index(key) == child_ : is_last_twig_;
}

Path::Reading Path::read(ValueSlot& value) {
  if (lifted_) {
    const bool found = take_value(twig().lifted().cell(*lifted_), value);
    release();
    return {found, Source::twig};
  }
  release();
  unsigned misses = 0;
  for (std::size_t i = 0; i < run_count_; ++i) {
    misses += pages_.in_pool(run(i)) ? 0 : 1;
    const RunPage page(pages_, run(i));
    if (const std::optional<Cell> cell = page.find(key_))
      return {take_value(*cell, value), Source::run, misses};
  }
  if (!leaf_may_have_) return {false, Source::filter, misses};
  misses += pages_.in_pool(leaf_) ? 0 : 1;
  return {read_from_leaf(pages_, leaf_, key_, value), Source::leaf, misses};
}

}  // namespace belga::store
