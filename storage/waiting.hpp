#pragma once

#include <chrono>

namespace belga::storage {

// Calls this thread's WaitHook, if it has one.
void run_wait_hook();

// The pauses between tries at something that another process has. They grow with the wait.
class Polling {
 public:
  using Clock = std::chrono::steady_clock;

  void pause();
  Clock::duration waited() const { return Clock::now() - start_; }

 private:
  Clock::time_point start_ = Clock::now();
  Clock::time_point last_hook_ = start_;
};

}  // namespace belga::storage
