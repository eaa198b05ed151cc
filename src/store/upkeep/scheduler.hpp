#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

namespace belga::store {

// Upkeep's thread. It starts when there is work, may sleep until a deadline, and ends when nothing
// is due. It blocks every signal, so that the host's handlers never run on it.
class Scheduler {
 public:
  using Clock = std::chrono::steady_clock;
  // Does all that is due, and returns when more will be.
  using Work = std::function<std::optional<Clock::time_point>()>;

  explicit Scheduler(Work work) : work_(std::move(work)) {}
  ~Scheduler() { stop(); }

  // These two return false if no thread can be started. The first lets one that is asleep sleep on.
  bool tell() noexcept { return has_news_ || notify(false); }
  bool wake() noexcept { return is_urgent_ || notify(true); }

  bool is_stopping() const { return is_stopping_; }
  // Waits for the thread, and starts no other.
  void stop() noexcept;

 private:
  bool notify(bool is_urgent) noexcept;
  bool start() noexcept;
  void run() noexcept;

  Work work_;
  std::atomic<bool> has_news_ = false;
  std::atomic<bool> is_urgent_ = false;
  std::atomic<bool> is_stopping_ = false;
  std::mutex mutex_;
  std::condition_variable woken_;
  bool is_running_ = false;
  Clock::time_point next_attempt_;
  std::thread thread_;
};

}  // namespace belga::store
