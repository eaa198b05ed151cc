#include "store/file/versions.hpp"

#include <bit>

#include "storage/invariant.hpp"

namespace belga::store {

void Versions::hold(Hold& newest) noexcept {
  const std::lock_guard lock(mutex_);
  append(newest, generation_);
}

void Versions::drop(Hold& held) noexcept {
  const std::lock_guard lock(mutex_);
  unlink(held);
}

void Versions::append(Hold& newest, Generation generation) noexcept {
  BELGA_ASSERT(newest.kept_.empty());
  BELGA_ASSERT(newest_ == nullptr || newest_->version_.generation <= generation);
  newest.version_ = version_of(generation);
  newest.newer_ = nullptr;
  newest.older_ = std::exchange(newest_, &newest);
  if (newest.older_ != nullptr) newest.older_->newer_ = &newest;
}

void Versions::unlink(Hold& held) noexcept {
  BELGA_ASSERT(held.kept_.empty() || held.kept_.youngest() <= held.version_.generation);
  Hold* const older = held.older_;
  while (!held.kept_.empty() &&
         (older == nullptr || held.kept_.youngest() > older->version_.generation)) {
    unreachable_.push(held.kept_.pop());
  }
  (held.newer_ != nullptr ? held.newer_->older_ : newest_) = older;
  if (older == nullptr) return;
  older->newer_ = held.newer_;
  older->kept_.take_all(held.kept_);
}

void Versions::start_at(Version version) noexcept {
  Published& next = published_[version.generation % 2];
  next.root.store(version.root, std::memory_order_release);
  next.catalog_epoch.store(version.catalog_epoch, std::memory_order_release);
  next.catalogued.store(version.catalogued, std::memory_order_release);
  generation_ = version.generation;
}

void Versions::drop_finished_readers() noexcept {
  for (std::uint64_t left = slots_held_; left != 0; left &= left - 1) {
    const int index = std::countr_zero(left);
    if (slots_[index].generation.load() == slot_holds_[index].version_.generation) continue;
    unlink(slot_holds_[index]);
    slots_held_ &= ~(std::uint64_t{1} << index);
  }
}

RetiredList Versions::publish(Version version, Records records, RetiredList replaced) noexcept {
  const std::lock_guard lock(mutex_);
  const Generation last = generation_;
  BELGA_ASSERT(version.generation > last && (version.generation - last) % 2 == 1);
  if (records == Records::changed) ++changes_;
  start_at(version);
  if (records == Records::changed) ++changes_;

  drop_finished_readers();
  for (std::uint64_t left = slots_used_ & ~slots_held_; left != 0; left &= left - 1) {
    const int index = std::countr_zero(left);
    if (slots_[index].generation.load() != last) continue;
    append(slot_holds_[index], last);
    slots_held_ |= std::uint64_t{1} << index;
  }
  while (!replaced.empty()) {
    Retired& each = replaced.pop();
    const bool is_held = newest_ != nullptr && newest_->version_.generation >= each.born;
    is_held ? newest_->kept_.push(each) : unreachable_.push(each);
  }
  return std::exchange(unreachable_, {});
}

Versions::Editing::Editing(Versions& versions, Generation born) noexcept
    : versions_(versions), lock_(versions.mutex_) {
  versions.drop_finished_readers();
  is_alone_ = versions.newest_ == nullptr || versions.newest_->version_.generation < born;
  if (!is_alone_) return;
  versions.is_editing_ = true;
  for (std::uint64_t left = versions.slots_used_; left != 0 && is_alone_; left &= left - 1) {
    is_alone_ = versions.slots_[std::countr_zero(left)].generation.load() == free_slot;
  }
}

void Versions::Editing::publish(Version version) noexcept {
  BELGA_ASSERT(is_alone_ && versions_.is_editing_);
  versions_.start_at(version);
  versions_.changes_ += 2;
}

void Versions::forget_pages() noexcept {
  const std::lock_guard lock(mutex_);
  for (Hold* held = newest_; held != nullptr; held = held->older_) held->kept_ = {};
  unreachable_ = {};
  changes_ += 2;
}

std::optional<Generation> Versions::newest_held() noexcept {
  const std::lock_guard lock(mutex_);
  return newest_ != nullptr ? std::optional(newest_->version_.generation) : std::nullopt;
}

Generation Versions::oldest_held() noexcept {
  const std::lock_guard lock(mutex_);
  drop_finished_readers();
  Generation oldest = generation_;
  for (const Hold* held = newest_; held != nullptr; held = held->older_) {
    oldest = held->version_.generation;
  }
  return oldest;
}

RetiredList Versions::collect() noexcept {
  const std::lock_guard lock(mutex_);
  drop_finished_readers();
  return std::exchange(unreachable_, {});
}

}  // namespace belga::store
