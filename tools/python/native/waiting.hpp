// How Python threads wait for each other: without the GIL, and so that Ctrl-C stops the wait.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <list>

namespace belga::python {

// How many forks lie between this process and the one that called count_forks().
inline unsigned forks = 0;
void count_forks();

// Unlike a std::thread::id, this is never given to a later thread.
enum class ThreadNumber : std::uint64_t { none };
ThreadNumber this_thread();

// Then no other thread will run Python code again.
bool is_interpreter_exiting();
inline constexpr std::chrono::seconds patience_at_exit(1);

using Deadline = std::chrono::steady_clock::time_point;
inline constexpr Deadline never = Deadline::max();

// It has no mutex that a fork or an exiting thread could leave locked.
class Condition {
 public:
  // `is_met` runs with the GIL, and may throw.
  void wait_until(const std::function<bool()>& is_met);
  // This alone needs no GIL.
  void announce() {
    if (waiters_ != 0) wake();
  }

 private:
  void wake();

  std::atomic<unsigned> waiters_ = 0;
  std::atomic<std::uint32_t> announcements_ = 0;
};

// A lock that is given in order of arrival: otherwise a thread that takes it in a loop would never
// be seen without it. Its holder may take it again. The GIL guards its state.
class Turn {
 public:
  enum class Kind { shared, alone };

  // It does not return without a call of `check`, which throws to give up.
  template <typename Check>
  void take(Kind kind, const Check& check) {
    check();
    if (!(queue_.empty() && is_free_for(kind)) && !is_mine()) wait(kind, check);
    ++takers_;
    if (kind == Kind::alone) adopt();
    forks_ = forks;
  }
  void give_back() {
    if (--takers_ != 0) return;
    holder_ = ThreadNumber::none;
    changed_.announce();
  }

  bool is_mine() const { return holder_ == this_thread(); }
  void adopt() { holder_ = this_thread(); }
  void forget_other_threads();

 private:
  bool is_free_for(Kind kind) const {
    return kind == Kind::alone ? takers_ == 0 : holder_ == ThreadNumber::none;
  }
  void wait(Kind kind, const std::function<void()>& check);

  unsigned takers_ = 0;
  ThreadNumber holder_ = ThreadNumber::none;  // Only if it was taken alone.
  std::list<ThreadNumber> queue_;
  unsigned forks_ = forks;  // When it was last taken.
  Condition changed_;
};

// Does something when a scope ends, however it ends.
template <typename Action>
class Finally {
 public:
  explicit Finally(Action action) : action_(std::move(action)) {}
  ~Finally() { action_(); }
  Finally(const Finally&) = delete;
  Finally& operator=(const Finally&) = delete;

 private:
  Action action_;
};

}  // namespace belga::python
