#include "store/file/versions.hpp"

#include <bit>

#include "storage/invariant.hpp"

namespace belga::store {

void Versions::hold(Hold& newest) noexcept {
  const std::lock_guard lock(mutex_);
  append(newest, generation_, backlog_);
}

void Versions::drop(Hold& held) noexcept {
  const std::lock_guard lock(mutex_);
  unlink(held);
}

void Versions::append(Hold& newest, Generation generation, const Backlog& backlog) noexcept {
  BELGA_ASSERT(newest.kept_.empty());
  BELGA_ASSERT(newest_ == nullptr || newest_->state_.version.generation <= generation);
  newest.state_ = state_of(generation);
  newest.backlog_ = backlog;
  newest.newer_ = nullptr;
  newest.older_ = std::exchange(newest_, &newest);
  if (newest.older_ != nullptr) newest.older_->newer_ = &newest;
}

void Versions::unlink(Hold& held) noexcept {
  BELGA_ASSERT(held.kept_.empty() || held.kept_.youngest() <= held.state_.version.generation);
  Hold* const older = held.older_;
  while (!held.kept_.empty() &&
         (older == nullptr || held.kept_.youngest() > older->state_.version.generation)) {
    unreachable_.push(held.kept_.pop());
  }
  held.backlog_ = {};
  (held.newer_ != nullptr ? held.newer_->older_ : newest_) = older;
  if (older == nullptr) return;
  older->newer_ = held.newer_;
  older->kept_.take_all(held.kept_);
}

void Versions::mark(Bookmark& newest) noexcept {
  const std::lock_guard lock(mutex_);
  newest.sequence_ = visible_;
  newest.older_ = std::exchange(newest_unsettled_, &newest);
  (newest.older_ != nullptr ? newest.older_->newer_ : oldest_unsettled_) = &newest;
}

void Versions::drop(Bookmark& marked) noexcept {
  const std::lock_guard lock(mutex_);
  marked.is_settled_ ? unlink(marked.hold_) : unlink(marked);
}

void Versions::unlink(Bookmark& marked) noexcept {
  (marked.newer_ != nullptr ? marked.newer_->older_ : newest_unsettled_) = marked.older_;
  (marked.older_ != nullptr ? marked.older_->newer_ : oldest_unsettled_) = marked.newer_;
}

void Versions::settle_up_to(Sequence last) noexcept {
  while (oldest_unsettled_ != nullptr && oldest_unsettled_->sequence_ <= last) {
    Bookmark& marked = *oldest_unsettled_;
    BELGA_ASSERT(marked.sequence_ >= backlog_.applied);
    unlink(marked);
    const bool needs_buffers = marked.sequence_ > backlog_.applied;
    append(marked.hold_, generation_, needs_buffers ? backlog_ : Backlog());
    if (!needs_buffers) marked.hold_.state_.buffers = {};
    marked.is_settled_.store(true, std::memory_order_release);
  }
}

Sequence Versions::settle_bookmarks(Sequence last) noexcept {
  const std::lock_guard lock(mutex_);
  settle_up_to(last);
  return oldest_unsettled_ != nullptr ? oldest_unsettled_->sequence_ : visible_.load();
}

void Versions::store_version(const Version& version) noexcept {
  Published& next = published_[version.generation % 2];
  next.root.store(version.root, std::memory_order_release);
  next.catalog_epoch.store(version.catalog_epoch, std::memory_order_release);
  next.catalogued.store(version.catalogued, std::memory_order_release);
  next.frozen.store(backlog_.frozen.get(), std::memory_order_release);
  next.active.store(backlog_.active.get(), std::memory_order_release);
  next.applied.store(backlog_.applied, std::memory_order_release);
  generation_ = version.generation;
}

void Versions::start_at(const Version& version) noexcept {
  backlog_ = {nullptr, nullptr, visible_};
  store_version(version);
}

void Versions::start_with(Backlog backlog) noexcept {
  backlog_ = std::move(backlog);
  store_version(state_of(generation_).version);
}

bool Versions::is_being_read(Generation first, Generation end) const noexcept {
  for (std::uint64_t left = slots_used_; left != 0; left &= left - 1) {
    const Generation read = slots_[std::countr_zero(left)].generation;
    if (first <= read && read < end) return true;
  }
  return false;
}

void Versions::drop_finished_readers() noexcept {
  for (std::uint64_t left = slots_held_; left != 0; left &= left - 1) {
    const int index = std::countr_zero(left);
    if (slots_[index].generation.load() == slot_holds_[index].state_.version.generation) continue;
    unlink(slot_holds_[index]);
    slots_held_ &= ~(std::uint64_t{1} << index);
  }
}

RetiredList Versions::publish(const Version& version, std::optional<Backlog> backlog,
                              Records records, RetiredList replaced) noexcept {
  const std::lock_guard lock(mutex_);
  const Generation last = generation_;
  BELGA_ASSERT(version.generation > last && (version.generation - last) % 2 == 1);
  if (records == Records::changed) settle_up_to(visible_);
  if (backlog) std::swap(*backlog, backlog_);
  const Backlog& old_backlog = backlog ? *backlog : backlog_;
  BELGA_ASSERT(oldest_unsettled_ == nullptr || oldest_unsettled_->sequence_ >= backlog_.applied);
  store_version(version);
  // This comes second, so that no reader takes the old version for that of the new number.
  if (records == Records::changed) ++visible_;

  drop_finished_readers();
  for (std::uint64_t left = slots_used_ & ~slots_held_; left != 0; left &= left - 1) {
    const int index = std::countr_zero(left);
    if (slots_[index].generation.load() != last) continue;
    append(slot_holds_[index], last, old_backlog);
    slots_held_ |= std::uint64_t{1} << index;
  }
  while (!replaced.empty()) {
    Retired& each = replaced.pop();
    const bool is_held = newest_ != nullptr && newest_->state_.version.generation >= each.born;
    is_held ? newest_->kept_.push(each) : unreachable_.push(each);
  }
  return std::exchange(unreachable_, {});
}

void Versions::forget_pages() noexcept {
  const std::lock_guard lock(mutex_);
  for (Hold* held = newest_; held != nullptr; held = held->older_) {
    held->kept_ = {};
    held->backlog_ = {};
  }
  unreachable_ = {};
  backlog_ = {};
  ++visible_;
}

std::optional<Generation> Versions::newest_held() noexcept {
  const std::lock_guard lock(mutex_);
  return newest_ != nullptr ? std::optional(newest_->state_.version.generation) : std::nullopt;
}

Generation Versions::oldest_held() noexcept {
  const std::lock_guard lock(mutex_);
  drop_finished_readers();
  Generation oldest = generation_;
  for (const Hold* held = newest_; held != nullptr; held = held->older_) {
    oldest = held->state_.version.generation;
  }
  return oldest;
}

RetiredList Versions::collect() noexcept {
  const std::lock_guard lock(mutex_);
  drop_finished_readers();
  return std::exchange(unreachable_, {});
}

}  // namespace belga::store
