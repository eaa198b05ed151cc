#include "storage/waiting.hpp"

#include <algorithm>
#include <thread>
#include <utility>

#include "belga/waiting.hpp"
#include "storage/uncancellable.hpp"

namespace belga {
namespace {
thread_local const std::function<void()>* innermost_check = nullptr;
}

WaitHook::WaitHook(std::function<void()> check) noexcept
    : check_(std::move(check)), outer_(std::exchange(innermost_check, &check_)) {}

WaitHook::~WaitHook() { innermost_check = outer_; }

void storage::run_wait_hook() {
  if (innermost_check != nullptr && *innermost_check) (*innermost_check)();
}

void storage::Polling::pause() {
  using namespace std::chrono_literals;
  const Uncancellable uncancellable;
  std::this_thread::sleep_for(std::clamp<Clock::duration>(waited() / 8, 10us, 4ms));
  if (Clock::now() - last_hook_ < 50ms) return;
  run_wait_hook();
  last_hook_ = Clock::now();
}

}  // namespace belga
