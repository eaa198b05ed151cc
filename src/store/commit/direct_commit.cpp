#include "store/commit/direct_commit.hpp"

namespace belga::store {

RecordSource checked_ascending(const RecordSource& records) {
  return [&records, previous = std::string(), count = std::uint64_t{0}]() mutable {
    const std::optional<Record> record = records();
    if (!record) return record;
    check_record_limits(record->key, record->value);
    if (++count > 1 && record->key <= previous) {
      throw Error(ErrorCode::invalid_argument,
                  "a bulk load needs strictly ascending keys, and record " + std::to_string(count) +
                      " is out of order");
    }
    previous.assign(record->key);
    return record;
  };
}

DirectCommit::DirectCommit(Upkeep& upkeep, const KeySpace& keys) : upkeep_(upkeep), keys_(keys) {
  DataFile& file = upkeep.file();
  file.ban().require_none();
  upkeep.drain_what_can_be();
  // The log keeps the space of its old records, which this commit may need.
  upkeep.intake().with_log([](LogFile& log) { log.shrink_to(0); });
  last_commit_ = upkeep.intake().appended();
  if (upkeep.intake().weight() > 0) {
    left_ = std::make_shared<WriteBuffer>(keys);
    std::size_t bytes = 0;
    for_each_unapplied(file.backlog(), last_commit_, [&](std::string_view batch) {
      left_->add(batch, last_commit_);
      bytes += batch.size();
    });
    file.reserve(file.saved_writes().pages_for(bytes));
  }
  file.pager().versions().settle_bookmarks(last_commit_);
  file.reclaim();
  draft_.emplace(file);
}

DirectCommit::~DirectCommit() {
  if (!draft_) return;
  draft_.reset();
  upkeep_.shrinker().return_abandoned_pages();
}

State DirectCommit::state() const {
  return {draft_->version(), last_commit_, {nullptr, nullptr, left_.get()}, last_commit_};
}

// The writes that were left are applied later, and would undo any to the same keys.
void DirectCommit::repeat_in_buffer(std::string_view batch) {
  std::string room;
  while (!batch.empty()) {
    const Change given = take_change(batch);
    room.resize(keys_.room_to_store(given));
    const Change change = keys_.stored(given, room.data());
    if (!left_->overlaps(change)) continue;
    std::string repeated;
    append_change(repeated, change);
    const std::optional<Error>& obstacle = upkeep_.applier().obstacle();
    if (obstacle && left_->weight() + repeated.size() > 4 * upkeep_.allowance().largest_commit())
      throw Error(*obstacle);
    left_->add(repeated, last_commit_);
  }
}

void DirectCommit::write(std::string_view batch) {
  if (left_) repeat_in_buffer(batch);
  upkeep_.allowance().settle();
  upkeep_.applier().apply(*draft_, batch);
  upkeep_.applier().train_what_is_due(*draft_);
}

void DirectCommit::load(TableId table, const RecordSource& records, std::size_t bytes_together) {
  const RecordSource ascending = checked_ascending(records);
  std::string batch;
  while (const std::optional<Record> record = ascending()) {
    append_change(batch, {Change::Kind::put, record->key, record->value, table});
    if (batch.size() < bytes_together) continue;
    write(batch);
    batch.clear();
  }
  write(batch);
}

void DirectCommit::commit() {
  draft_->set_backlog(upkeep_.drainer().backlog_with(left_));
  upkeep_.checkpointer().commit(*draft_, Records::changed);
  draft_.reset();
  upkeep_.drainer().adopt_backlog();
  upkeep_.tree().take_stock(upkeep_.file().tree());
}

}  // namespace belga::store
