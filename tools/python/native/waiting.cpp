#include "waiting.hpp"

#include <linux/futex.h>
#include <pthread.h>
#include <sys/syscall.h>

#include <climits>

#include "belga/error.hpp"
#include "gil.hpp"

namespace belga::python {

void count_forks() {
  if (::pthread_atfork(nullptr, nullptr, [] { ++forks; }) != 0) throw std::bad_alloc();
}

ThreadNumber this_thread() {
  static std::atomic<std::uint64_t> threads_seen = 0;
  thread_local const ThreadNumber number{++threads_seen};
  return number;
}

bool is_interpreter_exiting() { return Py_IsInitialized() == 0; }

void Condition::wait_until(const std::function<bool()>& is_met) {
  constexpr timespec period{0, std::chrono::nanoseconds(signal_period).count()};
  const auto start = std::chrono::steady_clock::now();
  ++waiters_;
  const Finally stop_waiting([this] { --waiters_; });
  for (std::uint32_t seen = announcements_; !is_met(); seen = announcements_) {
    if (is_interpreter_exiting() && std::chrono::steady_clock::now() - start > patience_at_exit) {
      throw Error(ErrorCode::locked, "Python is exiting, and a daemon thread is inside a call");
    }
    without_gil([&](const Unlocked&) {
      ::syscall(SYS_futex, &announcements_, FUTEX_WAIT_PRIVATE, seen, &period);
    });
    check_signals();
  }
}

void Condition::wake() {
  ++announcements_;
  ::syscall(SYS_futex, &announcements_, FUTEX_WAKE_PRIVATE, INT_MAX);
}

void Turn::wait(Kind kind, const std::function<void()>& check) {
  if (forks_ != forks) {
    throw Error(ErrorCode::invalid_argument, "another thread was using this during a fork");
  }
  // By thread, so that a signal handler does not queue behind the call that it interrupted.
  const ThreadNumber me = this_thread();
  const auto place = queue_.insert(queue_.end(), me);
  const Finally leave([&] {
    queue_.erase(place);
    changed_.announce();
  });
  changed_.wait_until([&] {
    check();
    return queue_.front() == me && is_free_for(kind);
  });
}

void Turn::forget_other_threads() {
  queue_.clear();
  takers_ = 0;
  holder_ = ThreadNumber::none;
}

}  // namespace belga::python
