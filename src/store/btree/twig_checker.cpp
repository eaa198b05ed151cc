#include "store/btree/twig_checker.hpp"

#include "store/tree/overflow.hpp"

namespace belga::store {
namespace {

void check_filter(std::string_view bits, const Items& items, PageId page) {
  for (const Item& item : items) {
    if (!may_contain(bits, hash_of(item.key))) throw_damaged(page, "its filter lacks a key");
  }
}

}  // namespace

bool TwigChecker::enter(const Gap& gap) {
  const auto guarded = [this](const auto& step) {
    if (const std::optional<Error> damage = damage_in(step)) visitor_.problem(damage->what());
  };
  arena_.reset();
  const AboveLeaf above(pages_, gap, arena_);
  std::map<PageId, OpenRun> still_open;
  are_runs_sound_ = true;
  for (const Filter& filter : above.runs) {
    const auto known = open_runs_.find(filter.run.page);
    const bool is_new = known == open_runs_.end() || known->second.gaps_left == 0;
    OpenRun run = is_new ? OpenRun{filter.over.size()} : known->second;
    if (is_new && visitor_.page(filter.run.page, PageKind::run)) {
      ++runs_;
      guarded([&] { run.last_key = check_run(filter, gap); });
    }
    if (--run.gaps_left == 0 && run.last_key && !gap.high.empty() && *run.last_key >= gap.high)
      guarded([&] { throw_damaged(filter.run.page, "a key lies beyond its leaves"); });
    are_runs_sound_ = are_runs_sound_ && run.last_key;
    still_open.emplace(filter.run.page, std::move(run));
  }
  open_runs_ = std::move(still_open);
  return are_runs_sound_;
}

// Returns its last key.
std::string TwigChecker::check_run(const Filter& filter, const Gap& first_gap) {
  const Items items = RunPage(pages_, filter.run).decode(arena_);
  if (items.empty() || items.front().key < first_gap.low ||
      std::ranges::adjacent_find(items, std::greater_equal(), &Item::key) != items.end()) {
    throw_damaged(filter.run.page, "its keys are out of order");
  }
  check_filter(filter.bits, items, filter.run.page);
  records_in_runs_ += items.size();
  return std::string(items.back().key);
}

void TwigChecker::compare(const Gap& gap, const Items& leaf) {
  const AboveLeaf above(pages_, gap, arena_);
  if (!above.leaf_filter.empty()) {
    ++leaf_filters_;
    check_filter(above.leaf_filter, leaf, gap.leaf.page);
  }
  if (!are_runs_sound_ || above.lifted.empty()) return;
  Items below = leaf;
  above.lay_runs_over(below);
  for (const Item& lifted : above.lifted) {
    ++lifted_records_;
    if (is_dirty(lifted.tag)) {
      ++dirty_lifted_records_;
      continue;
    }
    const Position at = search(below, lifted.key);
    std::string value;
    if (!at.exact || value_of(pages_, below[at.index], value) != lifted.payload)
      throw_damaged(gap.leaf.page, "a record differs from its lifted copy");
  }
}

void TwigChecker::report_figures() {
  visitor_.figure("lifted_records", lifted_records_);
  visitor_.figure("dirty_lifted_records", dirty_lifted_records_);
  visitor_.figure("leaf_filters", leaf_filters_);
  visitor_.figure("runs", runs_);
  visitor_.figure("records_in_runs", records_in_runs_);
}

}  // namespace belga::store
