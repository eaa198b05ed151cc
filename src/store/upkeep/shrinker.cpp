#include "store/upkeep/shrinker.hpp"

#include "storage/log.hpp"

namespace belga::store {

// A commit that frees much has put its own few pages at the end, because nothing was free yet.
std::vector<PageId> Shrinker::pages_worth_moving() {
  constexpr std::size_t most_moved = 128;  // That is one step's writing.
  constexpr std::uint64_t least_gain_pages = 256;
  const std::uint64_t end = file_.header().file_pages;
  const std::uint64_t live = file_.tree().total_pages() + file_.saved_writes().all_pages();
  const std::uint64_t worthwhile = std::max(end / 4, least_gain_pages);
  if (end < live + worthwhile || file_.slots().is_read_by_others() ||
      file_.pager().versions().newest_held()) {
    return {};
  }
  // The fewest pages that give the most, leaving room below them for their copies.
  std::vector<PageId> last = file_.slots().last_live(most_moved + 1);
  const auto end_without = [&](std::size_t moved) {
    return std::max<std::uint64_t>(moved < last.size() ? number(last[moved]) : 0,
                                   live + 4 * most_moved);
  };
  std::size_t moved = std::min(last.size(), most_moved);
  while (moved > 0 && end_without(moved - 1) <= end_without(moved) + 2) --moved;
  last.resize(end_without(moved) + worthwhile <= end ? moved : 0);
  return last;
}

void Shrinker::move_last_pages() {
  std::vector<PageId> last = pages_worth_moving();
  if (last.empty()) return;
  intake_.close();
  file_.reclaim();
  // The pages that were freed last may be at the end too, and so may the reserve.
  SavedWrites& saved = file_.saved_writes();
  const std::size_t reserved = saved.reserved_pages();
  saved.release_reserve();
  file_.slots().allocate_from(0);
  saved.reserve(reserved);
  std::erase_if(last,
                [&](PageId page) { return std::ranges::count(saved.saved_pages(), page) > 0; });

  Draft draft(file_);
  draft.set_backlog(file_.backlog());  // The draft then counts even if only saved writes move.
  if (tree_.relocate(draft, last)) checkpointer_.commit(draft, Records::unchanged);
}

void Shrinker::shrink(Shrinking how) noexcept {
  // This is read first, because moving the last pages takes another checkpoint.
  const std::uint64_t turnover = file_.pages_of_last_checkpoint();
  const bool keeps_slack = how == Shrinking::with_slack;
  try {
    const std::uint64_t log_bytes = usual_log_bytes(tuning_, checkpointer_.load()) * 9 / 8;
    intake_.with_log([&](LogFile& log) { log.shrink_to(keeps_slack ? log_bytes : 0); });
    move_last_pages();
  } catch (const std::exception& error) {
    storage::log(LogLevel::info, {error.what()});
  }
  const std::uint64_t live = file_.tree().total_pages();
  const std::uint64_t slack_pages = keeps_slack ? std::clamp(turnover, live / 4, live) + 256 : 0;
  if (!file_.ban().is_in_force()) file_.slots().trim_if_possible(slack_pages);
}

// After a failed checkpoint, a header on the disk may name the pages that were written.
void Shrinker::return_abandoned_pages() noexcept {
  file_.slots().allocate_from(0);
  if (!file_.ban().is_in_force()) file_.slots().trim_if_possible();
}

}  // namespace belga::store
