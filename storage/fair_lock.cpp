#include "storage/fair_lock.hpp"

#include "storage/uncancellable.hpp"

namespace belga::storage {

FairLock::Waiter*& FairLock::link_to(const Waiter* waiter) noexcept {
  Waiter** link = &first_;
  while (*link != waiter) link = &(*link)->next;
  return *link;
}

bool FairLock::wait(std::optional<Clock::time_point> deadline) noexcept {
  Waiter self;
  std::unique_lock lock(mutex_);
  for (State seen = state_; seen != State::awaited;) {
    const State wanted = seen == State::free ? State::held : State::awaited;
    if (!state_.compare_exchange_strong(seen, wanted)) continue;
    if (wanted == State::held) return true;
    break;
  }
  const bool is_next = first_ == nullptr;
  link_to(nullptr) = &self;

  // A commit without sync is shorter than falling asleep and being woken.
  constexpr std::chrono::microseconds longest_spin(10);
  lock.unlock();
  for (const auto end = Clock::now() + longest_spin; is_next && Clock::now() < end;) {
    if (self.has_lock.load(std::memory_order_relaxed)) break;
  }
  lock.lock();

  const Uncancellable uncancellable;
  const auto has_lock = [&self] { return self.has_lock.load(std::memory_order_relaxed); };
  if (!deadline) {
    self.woken.wait(lock, has_lock);
  } else if (!self.woken.wait_until(lock, *deadline, has_lock)) {
    link_to(&self) = self.next;
  }
  return has_lock();
}

void FairLock::hand_over() noexcept {
  const std::lock_guard lock(mutex_);
  Waiter* const next = first_;
  if (next == nullptr) {
    state_ = State::free;  // The waiters have timed out.
    return;
  }
  first_ = next->next;
  if (first_ == nullptr) state_ = State::held;
  next->has_lock.store(true, std::memory_order_relaxed);
  next->woken.notify_one();
}

}  // namespace belga::storage
