#include "store/admin/lease.hpp"

namespace belga::store {

void Lease::start(LogMirror& mirror, bool has_thread) {
  const std::lock_guard lock(mutex_);
  mirror_ = &mirror;
  has_thread_ = has_thread;
  let_go();
}

void Lease::stop() noexcept {
  watcher_.stop();
  const std::lock_guard lock(mutex_);
  mirror_ = nullptr;
}

void Lease::begin_visit() {
  std::unique_lock lock(mutex_);
  const bool was_held = is_held_;
  if (!was_held) mirror_->take_hold_again();
  is_held_ = was_visited_ = true;
  ++visits_;
  LogMirror& mirror = *mirror_;
  lock.unlock();
  try {
    if (was_held) mirror.follow();
  } catch (...) {
    end_visit();
    throw;
  }
}

void Lease::end_visit() noexcept {
  const std::lock_guard lock(mutex_);
  if (--visits_ == 0 && !(has_thread_ && watcher_.tell())) let_go();
}

void Lease::let_go_unless_visited() noexcept {
  const std::lock_guard lock(mutex_);
  if (visits_ == 0) let_go();
}

void Lease::let_go() noexcept {
  if (mirror_ != nullptr && std::exchange(is_held_, false)) mirror_->let_go();
}

std::optional<Scheduler::Clock::time_point> Lease::watch() noexcept {
  const std::lock_guard lock(mutex_);
  if (std::exchange(was_visited_, false))
    return Scheduler::Clock::now() + std::chrono::milliseconds(50);
  if (visits_ == 0) let_go();
  return std::nullopt;
}

}  // namespace belga::store
