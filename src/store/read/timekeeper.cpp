#include "store/read/timekeeper.hpp"

namespace belga::store {

Time Timekeeper::now() const {
  if (clock_) return clock_();
  return std::chrono::floor<std::chrono::milliseconds>(std::chrono::system_clock::now())
      .time_since_epoch()
      .count();
}

// The clock is read under the lock, so no moment can begin before a horizon that was given out.
void Timekeeper::begin(Moment& moment) noexcept {
  const std::lock_guard lock(mutex_);
  moment.time_ = now();
  moment.older_ = std::exchange(newest_, &moment);
  if (moment.older_ != nullptr) moment.older_->newer_ = &moment;
}

void Timekeeper::end(Moment& moment) noexcept {
  const std::lock_guard lock(mutex_);
  (moment.newer_ != nullptr ? moment.newer_->older_ : newest_) = moment.older_;
  if (moment.older_ != nullptr) moment.older_->newer_ = moment.newer_;
}

// A settled snapshot has a tree of its own.
Time Timekeeper::horizon() const {
  const std::lock_guard lock(mutex_);
  Time earliest = now();
  for (const Moment* each = newest_; each != nullptr; each = each->older_) {
    if (each->bookmark_ == nullptr || !each->bookmark_->is_settled())
      earliest = std::min(earliest, each->time_);
  }
  return earliest;
}

Timekeeper::Snapshots Timekeeper::snapshots() const {
  const std::lock_guard lock(mutex_);
  const Time present = now();
  Snapshots found;
  for (const Moment* each = newest_; each != nullptr; each = each->older_) {
    if (each->bookmark_ != nullptr)
      found = {found.count + 1, std::max(found.oldest_age, present - each->time_)};
  }
  return found;
}

}  // namespace belga::store
