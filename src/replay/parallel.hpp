#pragma once

#include <functional>

namespace belga::replayer {

// A task calls this now and then. It throws once another task, or `watch`, has failed.
using StopCheck = std::function<void()>;

// Runs task(0) to task(count - 1), starting them in that order. No `threads` is one for each core.
// Meanwhile the calling thread calls `watch` twenty times a second. The first failure is rethrown.
void run_in_parallel(std::size_t count, std::size_t threads,
                     const std::function<void(std::size_t, const StopCheck&)>& task,
                     const std::function<void()>& watch);

}  // namespace belga::replayer
