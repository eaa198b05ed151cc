#include "store/upkeep/scheduler.hpp"

#include <pthread.h>

#include <csignal>

#include "storage/log.hpp"
#include "storage/uncancellable.hpp"

namespace belga::store {

bool Scheduler::notify(bool is_urgent) noexcept {
  const std::lock_guard lock(mutex_);
  if (!is_running_ && !start()) return false;
  has_news_ = true;
  if (is_urgent) {
    is_urgent_ = true;
    woken_.notify_one();
  }
  return true;
}

bool Scheduler::start() noexcept {
  if (is_stopping_ || Clock::now() < next_attempt_) return false;
  const storage::Uncancellable uncancellable;
  if (thread_.joinable()) thread_.join();
  // A new thread inherits the mask, and so has no moment in which a signal could reach it.
  sigset_t all;
  sigset_t before;
  ::sigfillset(&all);
  ::pthread_sigmask(SIG_SETMASK, &all, &before);
  try {
    thread_ = std::thread([this] { run(); });
    is_running_ = true;
  } catch (const std::exception& error) {
    storage::log(LogLevel::info, {"upkeep has no thread: ", error.what()});
    next_attempt_ = Clock::now() + std::chrono::seconds(1);
  }
  ::pthread_sigmask(SIG_SETMASK, &before, nullptr);
  return is_running_;
}

void Scheduler::run() noexcept {
  ::pthread_setname_np(::pthread_self(), "belga-upkeep");
  std::unique_lock lock(mutex_);
  while (!is_stopping_) {
    has_news_ = is_urgent_ = false;
    lock.unlock();
    const std::optional<Clock::time_point> deadline = work_();
    lock.lock();
    if (deadline) {
      woken_.wait_until(lock, *deadline, [this] { return is_urgent_ || is_stopping_; });
    } else if (!has_news_) {
      break;
    }
  }
  is_running_ = false;
}

void Scheduler::stop() noexcept {
  {
    const std::lock_guard lock(mutex_);
    is_stopping_ = true;
    woken_.notify_one();
  }
  const storage::Uncancellable uncancellable;
  if (thread_.joinable()) thread_.join();
}

}  // namespace belga::store
