#pragma once

#include <semaphore.h>

#include <atomic>
#include <cerrno>
#include <thread>

#include "storage/uncancellable.hpp"

namespace belga::store {

// A mutex that any thread may unlock, because a transaction may end in another thread.
class WriterLock {
 public:
  WriterLock() { ::sem_init(&free_, 0, 1); }
  ~WriterLock() { ::sem_destroy(&free_); }
  WriterLock(const WriterLock&) = delete;
  WriterLock& operator=(const WriterLock&) = delete;

  bool try_lock() noexcept { return ::sem_trywait(&free_) == 0; }
  void lock() noexcept {
    if (try_lock()) return;
    const storage::Uncancellable uncancellable;
    while (::sem_wait(&free_) != 0 && errno == EINTR) {
    }
  }
  void unlock() noexcept {
    user_.store({}, std::memory_order_relaxed);
    ::sem_post(&free_);
  }

  // Says that the calling thread keeps the lock while the user's code runs, which may call the
  // store again and must not wait for itself.
  void lend() noexcept { user_.store(std::this_thread::get_id(), std::memory_order_relaxed); }
  bool is_lent_to_caller() const noexcept {
    return user_.load(std::memory_order_relaxed) == std::this_thread::get_id();
  }

 private:
  sem_t free_{};
  std::atomic<std::thread::id> user_;
};

}  // namespace belga::store
