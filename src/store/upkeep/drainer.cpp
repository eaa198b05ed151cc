#include "store/upkeep/drainer.hpp"

#include "storage/invariant.hpp"

namespace belga::store {

void Drainer::freeze() {
  Backlog backlog = file_.backlog();
  BELGA_ASSERT(!backlog.frozen && intake_.active_weight() > 0);
  backlog.frozen = std::exchange(backlog.active, std::make_shared<WriteBuffer>(keys_));
  Draft draft(file_);
  intake_.switch_to(*backlog.active, [&] {
    backlog.frozen_end = intake_.appended();
    draft.set_backlog(std::move(backlog));
    file_.commit(draft);
  });
}

void Drainer::begin_round() {
  const Backlog& backlog = file_.backlog();
  intake_.await(backlog.frozen_end);
  const Sequence next_snapshot = file_.pager().versions().settle_bookmarks(backlog.applied);
  auto round = std::make_unique<Round>(keys_, std::min(backlog.frozen_end, next_snapshot));
  const WriteBuffer::Commit* at =
      next_commit_ != nullptr ? next_commit_ : backlog.frozen->first_commit();
  for (; at != nullptr && at->sequence <= round->last; at = at->next) round->changes.add(at->batch);
  round->changes.sort();
  round->next_commit = at;
  round->next_range = round->changes.erased().ranges().begin();
  round->writes_left = round->changes.writes();
  round_ = std::move(round);
}

void Drainer::step() {
  if (!round_) begin_round();
  Round& round = *round_;
  const auto ranges_end = round.changes.erased().ranges().end();
  if (round.next_range != ranges_end) {
    applier_.commit_erase({round.next_range->first, round.next_range->second});
    ++round.next_range;
  } else if (!round.writes_left.empty()) {
    round.writes_left = round.writes_left.subspan(applier_.commit_some(round.writes_left));
  }
  if (round.next_range == ranges_end && round.writes_left.empty()) end_round();
}

void Drainer::end_round() {
  Backlog backlog = file_.backlog();
  const bool is_last = round_->last == backlog.frozen_end;
  backlog.applied = round_->last;
  if (is_last) backlog.frozen = nullptr;
  Draft draft(file_);
  draft.set_backlog(std::move(backlog));
  next_commit_ = round_->next_commit;
  round_.reset();
  file_.commit(draft);
  if (is_last) intake_.drop_frozen();
}

Backlog Drainer::backlog_with(std::shared_ptr<WriteBuffer> left) const {
  const Sequence last = file_.pager().versions().visible();
  const Sequence applied = left ? last - 1 : last + 1;
  return {std::move(left), std::make_shared<WriteBuffer>(keys_), applied, last + 1};
}

void Drainer::adopt_backlog() noexcept {
  round_.reset();
  next_commit_ = nullptr;
  intake_.adopt(file_.backlog());
}

// The tree gets ahead of the order of commits here, so the snapshots keep the present buffers.
void Drainer::set_aside(const std::function<void()>& free_space) {
  const Sequence last = intake_.appended();
  file_.pager().versions().settle_bookmarks(last);
  NetChanges changes(keys_);
  for_each_unapplied(file_.backlog(), last, [&](std::string_view batch) { changes.add(batch); });
  changes.sort();
  replace_backlog(applier_.commit_what_can_be(changes, free_space));
}

void Drainer::replace_backlog(std::string_view batch) {
  std::shared_ptr<WriteBuffer> left;
  if (!batch.empty()) {
    left = std::make_shared<WriteBuffer>(keys_);
    left->add(batch, intake_.appended());
  }
  Draft draft(file_);
  draft.set_backlog(backlog_with(std::move(left)));
  file_.commit(draft, Records::changed);
  adopt_backlog();
}

}  // namespace belga::store
