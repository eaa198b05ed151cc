#pragma once

#include "storage/fair_lock.hpp"
#include "storage/thread_stripe.hpp"
#include "store/commit/other_writers.hpp"

namespace belga::store {

// The turn to write, which goes to writers in order of arrival. Any thread may unlock it, because a
// transaction may end in another thread.
class WriterLock {
 public:
  void lock() noexcept { lock_.lock(); }
  bool try_lock() noexcept { return lock_.try_lock(); }
  bool try_lock_until(std::optional<storage::FairLock::Clock::time_point> deadline) noexcept {
    return lock_.try_lock_until(deadline);
  }
  void unlock() noexcept {
    if (others_ != nullptr) others_->end_turn();
    user_.store(0, std::memory_order_relaxed);
    lock_.unlock();
  }

  // A turn among these ends with the lock.
  void share_with(OtherWriters& others) { others_ = &others; }
  OtherWriters* others() const { return others_; }

  // Says that the calling thread keeps the lock while the user's code runs, which may call the
  // store again and must not wait for itself.
  void lend() noexcept { user_.store(storage::thread_number(), std::memory_order_relaxed); }
  bool is_lent_to_caller() const noexcept {
    return user_.load(std::memory_order_relaxed) == storage::thread_number();
  }

 private:
  storage::FairLock lock_;
  OtherWriters* others_ = nullptr;
  std::atomic<std::uint64_t> user_{0};
};

}  // namespace belga::store
