#include "store/upkeep/applier.hpp"

#include "store/buffer/write_buffer.hpp"

namespace belga::store {
namespace {

// In memory they take about half a millisecond.
constexpr std::size_t most_writes_in_a_step = 256;

}  // namespace

bool Applier::is_full(const Draft& draft) {
  return draft.new_pages() >= std::clamp<std::size_t>(draft.pages().pool().frames() / 128, 3, 64);
}

void Applier::commit(Draft& draft) {
  file_.leave_room_for_erases(draft);
  file_.commit(draft);
  tree_.take_stock(file_.tree());
}

template <typename Change>
void Applier::commit_draft(const Change& change) {
  const std::uint64_t reads_before = storage::BufferPool::reads_by_this_thread();
  const std::uint32_t leaves_before = file_.tree().count(PageKind::leaf);
  file_.reclaim();
  Draft draft(file_);
  change(draft);
  commit(draft);
  // A recovery may have to read the leaves that were freed, even if they were in the pool now.
  const std::uint32_t kept = std::min(leaves_before, file_.tree().count(PageKind::leaf));
  pages_read_ += std::max<std::uint64_t>(storage::BufferPool::reads_by_this_thread() - reads_before,
                                         leaves_before - kept);
}

void Applier::erase(Draft& draft, const Range& range) {
  tree_.erase(draft, range);
  const Range catalog = keys_.stored(TableId::catalog, Range{});
  if ((!range.to || catalog.from < *range.to) && (!catalog.to || range.from < *catalog.to))
    catalog_.begin_epoch(draft.tree());
}

// Applies the first of the writes.
void Applier::write(Draft& draft, std::span<const Write> writes) {
  if (fetched_writes_ == 0) fetched_writes_ = tree_.fetch_for(draft, writes);
  fetched_writes_ = std::min(fetched_writes_, writes.size()) - 1;
  if (writes.size() > 1) tree_.warm_for(draft, writes[1]);

  Write first = writes.front();
  const auto [table, key] = keys_.split(first.key);
  if (!first.erases) first.value = compressor_.pack(draft.version(), table, first.value);
  tree_.write(draft, first, writes.subspan(1));
  if (table == TableId::catalog) catalog_.note_write(draft.tree(), key, first.erases);
  if (writes.size() == 1) tree_.end_writes();
}

void Applier::commit_erase(const Range& range) {
  if (!damage_in([&] { commit_draft([&](Draft& draft) { erase(draft, range); }); })) return;
  commit_draft([&](Draft& draft) {
    if (range.to) tree_.give_up_if_damaged(draft, {*range.to, Target::Side::before});
    tree_.give_up_if_damaged(draft, {range.from});
    erase(draft, range);
  });
}

std::size_t Applier::commit_some(std::span<const Write> writes) {
  const std::size_t most = careful_writes_ > 0 ? 1 : std::min(writes.size(), most_writes_in_a_step);
  std::size_t done = 0;
  const std::optional<Error> damage = damage_in([&] {
    commit_draft([&](Draft& draft) {
      for (; done < most && !is_full(draft); ++done) write(draft, writes.subspan(done));
    });
  });
  if (careful_writes_ > 0) --careful_writes_;
  if (!damage) return done;
  if (done > 0) {
    careful_writes_ = done;
    return 0;
  }
  commit_draft([&](Draft& draft) {
    tree_.give_up_if_damaged(draft, {writes.front().key});
    write(draft, writes);
  });
  return 1;
}

std::string Applier::commit_what_can_be(const NetChanges& changes,
                                        const std::function<void()>& free_space) {
  bool is_disk_full = false;
  const auto succeeds = [&](const auto& step) {
    const std::optional<Error> damage = damage_in([&] {
      std::optional<Error> full = full_disk_in(step);
      if (full) free_space();
      if (full) full = full_disk_in(step);
      is_disk_full = full.has_value();
      if (full) obstacle_ = full;
    });
    if (damage) obstacle_ = damage;
    return !damage && !is_disk_full;
  };

  std::string left;
  RangeSet left_ranges;
  for (const auto& each : changes.erased().ranges()) {
    const Range range{each.first, each.second};
    if (succeeds([&] { commit_erase(range); })) continue;
    append_change(left, Change::erasing(range, TableId::stored));
    left_ranges.add(range);
  }
  // A write inside a range that stays must stay too, or the range would erase it later.
  const bool goes_one_by_one = !left.empty();
  for (std::span<const Write> writes = changes.writes(); !writes.empty();) {
    const Write& first = writes.front();
    std::size_t done = 0;
    const auto some = [&] { done = commit_some(goes_one_by_one ? writes.first(1) : writes); };
    const bool may_go = !left_ranges.holds(first.key) && (first.erases || !is_disk_full);
    if (is_disk_full) careful_writes_ = 1;
    if (const bool was_full = is_disk_full; !may_go || !succeeds(some)) {
      append_change(left, {first.erases ? Change::Kind::erase : Change::Kind::put, first.key,
                           first.value, TableId::stored});
      done = 1;
    } else {
      is_disk_full = was_full;
    }
    writes = writes.subspan(done);
  }
  return left;
}

void Applier::apply(Draft& draft, std::string_view batch) {
  constexpr std::size_t sorted_weight = std::size_t{1} << 20;  // It bounds the memory for sorting.
  while (!batch.empty()) {
    const NetChanges changes(keys_, WriteBuffer::take_part(keys_, batch, sorted_weight));
    for (const auto& [from, to] : changes.erased().ranges()) erase(draft, {from, to});
    for (std::span<const Write> left = changes.writes(); !left.empty(); left = left.subspan(1))
      write(draft, left);
  }
}

void Applier::train_what_is_due(Draft& draft) {
  while (compressor_.wants_review()) {
    if (const std::optional<Compressor::Training> training = compressor_.review(draft.version()))
      apply(draft, compressor_.batch_for(draft.version(), *training, training->sample.train()));
  }
}

}  // namespace belga::store
