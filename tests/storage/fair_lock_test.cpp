#include "storage/fair_lock.hpp"

#include <gtest/gtest.h>

#include <future>
#include <thread>
#include <vector>

namespace belga::storage {
namespace {

using namespace std::chrono_literals;

TEST(ThreadFairLock, GoesToAWaiterBeforeItsHolderCanTakeItAgain) {
  FairLock lock;
  lock.lock();
  bool waiter_has_had_it = false;
  std::future<void> waiter = std::async(std::launch::async, [&] {
    const std::lock_guard guard(lock);
    waiter_has_had_it = true;
  });
  // An unfair lock would seldom be free at the moment when the waiter looks.
  while (!waiter_has_had_it) {
    std::this_thread::sleep_for(1ms);
    const bool was_awaited = lock.is_awaited();
    lock.unlock();
    lock.lock();
    ASSERT_TRUE(waiter_has_had_it || !was_awaited);
  }
  lock.unlock();
}

TEST(ThreadFairLock, StaysExclusiveWhileWaitersGiveUp) {
  FairLock lock;
  std::size_t guarded = 0;
  std::atomic<std::size_t> taken = 0;
  std::vector<std::future<void>> threads(6);
  for (std::size_t index = 0; index < threads.size(); ++index) {
    threads[index] = std::async(std::launch::async, [&, index] {
      for (int round = 0; round < 2000; ++round) {
        if (!lock.try_lock_until(FairLock::Clock::now() + index * 20us)) continue;
        const std::size_t before = guarded;
        std::this_thread::yield();
        guarded = before + 1;
        ++taken;
        lock.unlock();
      }
    });
  }
  threads.clear();
  EXPECT_EQ(guarded, taken);
  EXPECT_TRUE(lock.try_lock());
}

}  // namespace
}  // namespace belga::storage
