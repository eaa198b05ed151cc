#include "replay/parallel.hpp"

#include <sched.h>

#include <atomic>
#include <future>
#include <vector>

namespace belga::replayer {
namespace {

struct Stopped : std::exception {};

std::size_t usable_cores() {
  cpu_set_t cores;
  if (::sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
  return std::max(1U, std::thread::hardware_concurrency());
}

}  // namespace

void run_in_parallel(std::size_t count, std::size_t threads,
                     const std::function<void(std::size_t, const StopCheck&)>& task,
                     const std::function<void()>& watch) {
  std::atomic<std::size_t> next = 0;
  std::atomic<bool> has_failed = false;
  const StopCheck check = [&] {
    if (has_failed) throw Stopped();
  };
  const auto work = [&] {
    try {
      for (std::size_t at = next++; at < count && !has_failed; at = next++) task(at, check);
    } catch (...) {
      if (!has_failed.exchange(true)) throw;
    }
  };
  // A future waits for its thread when it is destroyed.
  std::vector<std::future<void>> workers(std::min(threads != 0 ? threads : usable_cores(), count));
  try {
    for (std::future<void>& worker : workers) worker = std::async(std::launch::async, work);
    for (std::future<void>& worker : workers) {
      while (worker.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) watch();
      worker.get();
    }
  } catch (...) {
    has_failed = true;
    throw;
  }
}

}  // namespace belga::replayer
