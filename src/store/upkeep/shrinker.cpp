#include "store/upkeep/shrinker.hpp"

#include "storage/log.hpp"
#include "store/tree/ledger.hpp"
#include "store/tree/mover.hpp"

namespace belga::store {

std::uint64_t Shrinker::live_pages() const {
  return file_.tree().total_pages() + file_.saved_writes().all_pages();
}

std::uint64_t Shrinker::slack_pages() const {
  const std::uint64_t live = file_.tree().total_pages();
  return std::clamp(file_.pages_of_last_checkpoint(), live / 4, live) + tuning_.few_pages;
}

// The pages above those that move are copied too, and their old places are not free until later.
std::uint64_t Shrinker::least_limit() const {
  const TreeState& tree = file_.tree();
  const std::uint32_t outside_pages = tree.count(PageKind::overflow) + tree.count(PageKind::value);
  const std::uint64_t parents = tree.count(PageKind::inner) + tree.count(PageKind::table) +
                                tree.count(PageKind::packed) + tree.count(PageKind::ledger) +
                                std::min(tree.count(PageKind::leaf), outside_pages);
  return live_pages() + file_.slots().own_pages(live_pages()) + parents + tuning_.few_pages / 4;
}

// Whether a file that ended there would be shorter by one in so many of its pages.
bool Shrinker::gains(std::uint64_t limit, unsigned part_of_file) const {
  const std::uint64_t end = file_.header().file_pages;
  return limit + std::max(end / part_of_file, tuning_.few_pages) <= end;
}

std::optional<std::uint64_t> Shrinker::limit_for_steps() {
  const std::uint64_t limit = std::max(least_limit(), live_pages() + slack_pages());
  if (!gains(limit, 4)) {
    live_when_swept_ = UINT32_MAX;
    return std::nullopt;
  }
  // Damage can keep a page from moving, and another sweep would then gain nothing.
  return live_pages() < live_when_swept_ / 4 * 3 ? std::optional(limit) : std::nullopt;
}

// A closed store has no use for the slack between checkpoints, so a smaller gain is worth having.
std::optional<std::uint64_t> Shrinker::limit_for_one_call(Shrinking how) {
  const unsigned part = how == Shrinking::for_closing ? 16 : 4;
  std::uint64_t limit = least_limit();
  if (!gains(limit, part) || file_.slots().is_read_by_others() ||
      file_.pager().versions().newest_held())
    return std::nullopt;

  // The caller is waiting. Its checkpoint could have written the whole pool, and this is as much.
  // To give back most of the file is worth about a second more.
  constexpr std::uint64_t bytes_in_a_second = std::uint64_t{64} << 20;
  const bool is_mostly_free = 2 * live_pages() <= file_.header().file_pages;
  const storage::BufferPool& pool = file_.pager().pool();
  const std::uint64_t most_pages = std::max<std::uint64_t>(
      pool.frames(), is_mostly_free ? bytes_in_a_second / pool.page_bytes() : 0);
  // The sweep reads every page that may be a parent of one that moves.
  if (limit - live_pages() > most_pages + tuning_.few_pages) return std::nullopt;
  limit = std::max<std::uint64_t>(limit, file_.slots().start_of_last_live(most_pages));
  return gains(limit, part) ? std::optional(limit) : std::nullopt;
}

void Shrinker::begin_sweep(std::uint64_t limit) {
  file_.reclaim();
  sweep_ = {static_cast<std::uint32_t>(limit)};
  file_.slots().prefer_below(sweep_->limit);
  if (!file_.slots().has_preferred_page()) return;
  // The reserve may be at the end too. No commit may count on it while it moves.
  intake_.close();
  SavedWrites& saved = file_.saved_writes();
  const std::size_t reserved = saved.reserved_pages();
  saved.release_reserve();
  saved.reserve(reserved);
}

// Returns false once no value page is left beyond the limit.
bool Shrinker::recycle_some(Sweep& sweep) {
  std::vector<PageId> pages;
  walk_ledger(tree_.pages(), file_.tree().values, sweep.next_value_page,
              [&](std::span<const LedgerEntry> entries) {
                for (const LedgerEntry& each : entries) pages.push_back(each.page);
                return false;
              });
  pages.resize(std::min(pages.size(), recycler_.pages_in_a_step()));
  recycler_.recycle_all(pages);
  sweep.next_value_page = pages.empty() ? UINT32_MAX : number(pages.back()) + 1;
  return !pages.empty();
}

Shrinker::Progress Shrinker::sweep_on(Sweep& sweep) {
  constexpr std::size_t most_gaps_in_a_step = 256;
  file_.reclaim();
  // Snapshots and readers may still have the pages that look free.
  if (!file_.slots().has_preferred_page()) return Progress::lacks_room;
  if (recycle_some(sweep)) return Progress::goes_on;
  const std::uint64_t reads_before = storage::BufferPool::reads_by_this_thread();
  const auto has_read_much = [&] {
    return storage::BufferPool::reads_by_this_thread() > reads_before + 32;
  };
  Draft draft(file_);
  std::size_t gaps = 0;
  do {
    sweep.from = move_gap_below(draft, tree_.directory(), sweep.from, sweep.limit);
  } while (!sweep.from.empty() && ++gaps < most_gaps_in_a_step && !Applier::is_full(draft) &&
           !has_read_much());
  if (sweep.from.empty()) Ledger(draft).move_below(sweep.limit);
  applier_.commit(draft);
  return sweep.from.empty() ? Progress::is_done : Progress::goes_on;
}

void Shrinker::end_sweep() noexcept {
  if (sweep_) file_.slots().prefer_below(UINT32_MAX);
  sweep_.reset();
}

bool Shrinker::step() noexcept try {
  const std::uint64_t checkpoint = file_.header().checkpoint;
  if (!sweep_ && std::exchange(last_checkpoint_, checkpoint) != checkpoint) {
    if (const std::optional<std::uint64_t> limit = limit_for_steps()) begin_sweep(*limit);
  }
  if (!sweep_) return false;
  const Progress progress = sweep_on(*sweep_);
  if (progress != Progress::goes_on) end_sweep();
  if (progress == Progress::is_done) {
    live_when_swept_ = live_pages();
    checkpointer_.make_due();
  }
  return true;
} catch (const std::exception& error) {
  storage::log(LogLevel::info, {"shrinking is paused: ", error.what()});
  live_when_swept_ = live_pages();
  end_sweep();
  return false;
}

void Shrinker::shrink(Shrinking how) noexcept {
  const bool keeps_slack = how == Shrinking::with_slack;
  try {
    const std::uint64_t log_bytes = usual_log_bytes(tuning_, checkpointer_.load()) * 9 / 8;
    intake_.with_log([&](LogFile& log) { log.shrink_to(keeps_slack ? log_bytes : 0); });
    if (const std::optional<std::uint64_t> limit =
            keeps_slack ? std::nullopt : limit_for_one_call(how)) {
      begin_sweep(*limit);
      while (sweep_ && sweep_on(*sweep_) == Progress::goes_on) {
      }
      end_sweep();
      checkpointer_.restart_log(CheckpointCause::space, Checkpointer::When::always);
    }
  } catch (const std::exception& error) {
    storage::log(LogLevel::info, {error.what()});
    end_sweep();
  }
  if (!file_.ban().is_in_force()) file_.slots().trim_if_possible(keeps_slack ? slack_pages() : 0);
}

// After a failed checkpoint, a header on the disk may name the pages that were written.
void Shrinker::return_abandoned_pages() noexcept {
  file_.slots().allocate_from(0);
  if (!file_.ban().is_in_force()) file_.slots().trim_if_possible();
}

}  // namespace belga::store
