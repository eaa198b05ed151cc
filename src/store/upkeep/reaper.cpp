#include "store/upkeep/reaper.hpp"

#include "storage/log.hpp"
#include "store/tree/leaves.hpp"

namespace belga::store {
namespace {

// A pass covers so many bytes for each that is put, and so ends before the next is due.
constexpr std::uint64_t pass_pace = 32;

std::uint64_t stored_bytes(const Pages& pages, const Item& record) {
  return record.key.size() + (record.tag == Tag::overflow
                                  ? Reference(record.payload, pages.body_bytes()).length
                                  : record.payload.size());
}

}  // namespace

// A record that is lost costs one pass.
void Reaper::load() {
  std::optional<std::string> found;
  const bool is_damaged = damage_in([&] {
                            found = catalog_.reaping(State::of_tree_alone(file_.version()));
                          }).has_value();
  std::string stored = found.value_or("");
  std::string rest = stored;  // Nothing may fail once the sample has changed.
  std::string_view left = stored;
  if (is_damaged || (found && !applier_.deadlines().add_stored(left))) {
    is_forced_ = true;
  } else if (found && !left.empty()) {
    from_ = std::move(rest.erase(0, rest.size() - left.size()));
  }
  stored_ = std::move(stored);
}

void Reaper::store() {
  std::string state;
  applier_.deadlines().append_to(state);
  state += from_.value_or("");
  if (state == stored_) return;
  Draft draft(file_);
  applier_.apply(draft, Catalog::reaping_becomes(state));
  applier_.commit(draft);
  stored_ = std::move(state);
}

void Reaper::save() noexcept try {
  if (!has_tables() || file_.ban().is_in_force() || (!stored_ && applier_.expiring_bytes() == 0))
    return;
  if (!stored_) load();
  store();
} catch (const std::exception& error) {
  storage::log(LogLevel::info, {error.what()});
}

// Adds an erase for each expired record from this key on. Returns the bytes of all.
std::uint64_t Reaper::survey(const Gap& gap, std::string_view from, Time horizon, Arena& arena,
                             std::vector<Write>& erases) {
  std::uint64_t all_bytes = 0;
  for (const Item& record : tree_.records_of_gap(gap, arena)) {
    if (record.key < from) continue;
    const TableId table = keys_.split(record.key).first;
    if (!is_expiring(table)) continue;
    const Time deadline =
        deadline_of(tree_.pages(), record, catalog_.unpacker(file_.version(), table).get());
    const std::uint64_t bytes = stored_bytes(tree_.pages(), record);
    deadline <= horizon ? erases.push_back({record.key, {}, true})
                        : applier_.deadlines().add(deadline, bytes);
    all_bytes += bytes;
  }
  return all_bytes;
}

// Inserts and erases at random would leave the leaves about two thirds full. These have just been
// changed, so packing them costs no transfer.
void Reaper::pack(std::string from, const std::string& end) {
  const auto has_more = [&] { return !from.empty() && (end.empty() || from < end); };
  while (has_more()) {
    file_.reclaim();
    Draft draft(file_);
    do {
      from = Leaves(draft, tree_.directory()).top_up(from);
    } while (has_more() && !Applier::is_full(draft));
    applier_.commit(draft);
  }
}

// The leaves are still in the pool when their records are erased. A damaged one is passed over.
void Reaper::pass_on(std::string& from, Time horizon) {
  const std::size_t gaps = std::clamp<std::size_t>(tree_.pages().pool().frames() / 64, 1, 16);
  Arena arena;
  std::vector<Write> erases;
  std::string next = from;
  std::uint64_t bytes = 0;
  for (std::size_t done = 0; done < gaps && !next.empty(); ++done) {
    Gap gap;
    tree_.directory().locate(tree_.pages(), file_.tree().root, {next}, gap);
    if (!gap.holds(next)) gap.throw_misplaced();
    damage_in([&] { bytes += survey(gap, next, horizon, arena, erases); });
    next = gap.high;
  }
  for (std::span<const Write> left = erases; !left.empty();)
    left = left.subspan(applier_.commit_some(left));
  meters_.reaped_records += erases.size();
  if (!erases.empty()) damage_in([&] { pack(from, next); });
  matched_bytes_ = std::min(matched_bytes_ + bytes / pass_pace, applier_.expiring_bytes());
  from = std::move(next);
}

bool Reaper::try_step() {
  if (!stored_) load();
  // Snapshots of the tree as it is would otherwise hold the horizon back.
  file_.pager().versions().settle_bookmarks(file_.backlog().applied);
  const Time horizon = time_.horizon();
  DeadlineSample& deadlines = applier_.deadlines();
  if (is_forced_ || (!from_ && deadlines.worth_reaping_at() <= horizon)) {
    from_ = first_key();
    deadlines.start_over();
    is_forced_ = false;
  }
  if (!from_) {
    matched_bytes_ = applier_.expiring_bytes();
    if (deadlines.take_news()) store();
    return false;
  }
  pass_on(*from_, horizon);
  if (from_->empty()) {
    from_.reset();
    store();
  }
  return true;
}

bool Reaper::step() noexcept {
  try {
    if (has_tables() && (is_forced_ || time_.now() >= paused_until_)) return try_step();
  } catch (const std::exception& error) {
    storage::log(LogLevel::info, {"removing expired records is paused: ", error.what()});
    constexpr Time pause = 10'000;
    paused_until_ = time_.now() + pause;
  }
  matched_bytes_ = applier_.expiring_bytes();
  return false;
}

std::optional<std::chrono::milliseconds> Reaper::time_to_next_step() const {
  if (!has_tables()) return std::nullopt;
  const Time now = time_.now();
  const Time due = from_ || !stored_ ? now : applier_.deadlines().worth_reaping_at();
  if (due == never) return std::nullopt;
  return std::chrono::milliseconds(std::max({due, paused_until_, now}) - now);
}

}  // namespace belga::store
