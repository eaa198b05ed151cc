#include "store/journal.hpp"

namespace belga::store {

void Journal::append(std::span<const std::string_view> batches) {
  if (!writer_) {
    device_ = volume_.create_log();
    counter_.emplace(*device_, 1);
    has_counter_ = true;
    writer_.emplace(*counter_, pager_.header().log_salt(), preallocate_);
  }
  std::string joined;
  if (batches.size() > 1) {
    for (const std::string_view batch : batches) joined += batch;
  }
  writer_->append(batches.size() > 1 ? joined : batches[0]);
  pending_bytes_ = writer_->size_bytes();
}

void Journal::sync() {
  if (pending_bytes_ == 0) return;
  pager_.or_refuse_writes([this] {
    if (writer_) writer_->sync();
    if (!std::exchange(name_is_synced_, true)) volume_.sync_names();
  });
}

void Journal::restart() {
  if (writer_) writer_->restart(pager_.header().log_salt());
  pending_bytes_ = 0;
}

void Journal::remove() {
  if (writer_) volume_.remove_log();
}

storage::IoCounts Journal::counts() const {
  return has_counter_ && counter_ ? counter_->counts() : storage::IoCounts{};
}

}  // namespace belga::store
