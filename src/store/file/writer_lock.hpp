#pragma once

#include <semaphore.h>

#include <atomic>
#include <cerrno>

#include "storage/thread_stripe.hpp"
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
    user_.store(0, std::memory_order_relaxed);
    ::sem_post(&free_);
  }
  bool is_locked() noexcept {
    int free = 0;
    return ::sem_getvalue(&free_, &free) == 0 && free <= 0;
  }

  // Says that the calling thread keeps the lock while the user's code runs, which may call the
  // store again and must not wait for itself.
  void lend() noexcept { user_.store(storage::thread_number(), std::memory_order_relaxed); }
  bool is_lent_to_caller() const noexcept {
    return user_.load(std::memory_order_relaxed) == storage::thread_number();
  }

 private:
  sem_t free_{};
  std::atomic<std::uint64_t> user_{0};
};

}  // namespace belga::store
