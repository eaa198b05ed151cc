#pragma once

#include "store/upkeep/scheduler.hpp"
#include "store/upkeep/upkeep.hpp"

namespace belga::store {

// Says when upkeep's steps run: on a thread, or else after the calls that made them due. Without
// the thread nothing depends on time, so the same calls always cost the same transfers.
class Pacer {
 public:
  Pacer(Upkeep& upkeep, bool has_thread, const Tuning& tuning)
      : upkeep_(upkeep), has_thread_(has_thread), tuning_(tuning) {}

  // Callers hold no lock of the store's, unless they have taken the tree from upkeep.
  void after_commit() noexcept;
  void after_hints() noexcept;
  void ask_for_empty_buffers() noexcept;
  // From now on steps run only in callers' threads.
  void stop() noexcept { scheduler_.stop(); }

 private:
  using Clock = Scheduler::Clock;

  void run_steps_here(bool for_all_hints) noexcept;
  void slow_down() noexcept;
  void wait_for_oversized_commit() noexcept;
  void wait_for_readers_before(Generation end) noexcept;
  bool run_due_steps() noexcept;
  std::optional<Clock::time_point> work() noexcept;

  Upkeep& upkeep_;
  bool has_thread_;
  const Tuning& tuning_;
  // These five are the thread's.
  Clock::duration patience_ = {};
  Clock::time_point last_wait_;
  Generation first_awaited_ = 0;
  Sequence last_commit_ = 0;
  Clock::time_point quiet_since_;
  Scheduler scheduler_{[this] { return work(); }};
};

}  // namespace belga::store
