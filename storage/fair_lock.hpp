#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>

namespace belga::storage {

// A mutex that is handed to its waiters in order of arrival. Any thread may unlock it, and no call
// allocates.
class FairLock {
 public:
  using Clock = std::chrono::steady_clock;

  bool try_lock() noexcept {
    State expected = State::free;
    return state_.compare_exchange_strong(expected, State::held, std::memory_order_acquire);
  }
  void lock() noexcept { try_lock_until(std::nullopt); }
  // Without a deadline it waits for ever.
  bool try_lock_until(std::optional<Clock::time_point> deadline) noexcept {
    return try_lock() || wait(deadline);
  }
  void unlock() noexcept {
    State expected = State::held;
    if (!state_.compare_exchange_strong(expected, State::free, std::memory_order_release))
      hand_over();
  }
  bool is_locked() const noexcept { return state_.load(std::memory_order_relaxed) != State::free; }
  bool is_awaited() const noexcept {
    return state_.load(std::memory_order_relaxed) == State::awaited;
  }

 private:
  enum class State { free, held, awaited };
  struct Waiter {
    std::condition_variable woken;
    std::atomic<bool> has_lock = false;
    Waiter* next = nullptr;
  };

  bool wait(std::optional<Clock::time_point> deadline) noexcept;
  void hand_over() noexcept;
  Waiter*& link_to(const Waiter* waiter) noexcept;

  std::atomic<State> state_ = State::free;
  std::mutex mutex_;  // It guards the queue.
  Waiter* first_ = nullptr;
};

}  // namespace belga::storage
