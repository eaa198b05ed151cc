#include "store/upkeep/applier.hpp"

#include "store/buffer/write_buffer.hpp"
#include "store/tree/leaf_put.hpp"
#include "store/tree/leaves.hpp"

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

std::string_view Applier::stored_value(const Draft& draft, TableId table, const Write& put) {
  const std::string_view stored = compressor_.pack(draft.version(), table, put.value);
  if (is_expiring(table) && put.value.size() >= deadline_bytes) {
    deadlines_.add(deadline_in(put.value), put.key.size() + stored.size());
    expiring_bytes_ += put.key.size() + stored.size();
  }
  return stored;
}

// Applies the first of the writes.
void Applier::write(Draft& draft, std::span<const Write> writes) {
  if (fetched_writes_ == 0) fetched_writes_ = tree_.fetch_for(draft, writes);
  fetched_writes_ = std::min(fetched_writes_, writes.size()) - 1;
  if (writes.size() > 1) tree_.warm_for(draft, writes[1]);

  Write first = writes.front();
  const auto [table, key] = keys_.split(first.key);
  if (!first.erases) first.value = stored_value(draft, table, first);
  tree_.write(draft, first, writes.subspan(1));
  if (table == TableId::catalog) catalog_.note_write(draft.tree(), key, first.erases);
}

// A stream is a page or more of puts into one gap, as ascending keys make. Its leaves are written
// whole, which no index can do better. Returns its length, or zero if the writes begin with none.
std::size_t Applier::write_stream(Draft& draft, std::span<const Write> writes) {
  const Pages& pages = tree_.pages();
  const Directory& directory = tree_.directory();
  const auto bytes_of = [](const Write& each) { return entry_bytes(each.as_item(), 0); };
  const std::size_t in_a_page = single_writes_ = pages.body_bytes() / bytes_of(writes.front()) + 1;
  if (in_a_page >= writes.size()) return 0;
  Gap gap;
  directory.locate(pages, draft.tree().root, {writes.front().key}, gap);
  if (!gap.holds(writes.front().key)) gap.throw_misplaced();
  const TableId table = keys_.split(writes.front().key).first;
  if (!gap.holds(writes[in_a_page].key) || table == TableId::catalog ||
      draft.tree().may_refer_from(gap.leaf) || !directory.has_leaf_alone(pages, gap))
    return 0;

  const std::size_t most_bytes = std::min<std::size_t>(
      std::max<std::size_t>(pages.pool().frames() / 16, 4) * pages.body_bytes(), 256 << 10);
  std::size_t count = 0;
  // Packing may add a byte.
  for (std::size_t bytes = 0; count < writes.size() && bytes < most_bytes; ++count) {
    const Write& next = writes[count];
    if (next.erases || !gap.holds(next.key) || keys_.split(next.key).first != table ||
        !is_short(next.key, next.value.size() + 1, pages.body_bytes()))
      break;
    bytes += bytes_of(next);
  }
  if (count <= in_a_page) return 0;

  Arena arena;
  Items records;
  records.reserve(count);
  for (const Write& each : writes.first(count)) {
    const std::string_view packed = stored_value(draft, table, each);
    records.push_back({each.key, packed.data() == each.value.data() ? packed : arena.keep(packed),
                       Tag::dirty_value});
  }
  Leaves(draft, directory).put_all(gap, records);
  single_writes_ = fetched_writes_ = 0;
  return count;
}

// Applies up to so many of the first writes, and at least one. Returns their number.
std::size_t Applier::write_some(Draft& draft, std::span<const Write> writes, std::size_t most) {
  std::size_t done = single_writes_ == 0 ? write_stream(draft, writes.first(most)) : 0;
  if (done == 0) {
    write(draft, writes);
    single_writes_ -= std::min<std::size_t>(single_writes_, ++done);
  }
  if (done < writes.size()) return done;
  tree_.end_writes();
  single_writes_ = 0;
  return done;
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
  const std::size_t most = careful_writes_ > 0 ? 1 : writes.size();
  std::size_t done = 0;
  const std::optional<Error> damage = damage_in([&] {
    commit_draft([&](Draft& draft) {
      while (done < std::min(most, most_writes_in_a_step) && !is_full(draft))
        done += write_some(draft, writes.subspan(done), most - done);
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
    write_some(draft, writes, 1);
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
    for (std::span<const Write> left = changes.writes(); !left.empty();)
      left = left.subspan(write_some(draft, left, left.size()));
  }
}

void Applier::train_what_is_due(Draft& draft) {
  while (compressor_.wants_review()) {
    if (const std::optional<Compressor::Training> training = compressor_.review(draft.version()))
      apply(draft, compressor_.batch_for(draft.version(), *training, training->sample.train()));
  }
}

}  // namespace belga::store
