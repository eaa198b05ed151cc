#include "store/upkeep/pacer.hpp"

#include "storage/log.hpp"
#include "store/upkeep/stall.hpp"

namespace belga::store {
namespace {

using namespace std::chrono_literals;

// After so long without a commit the buffers are applied, which lets reads skip them.
constexpr auto pause_before_rest = 100ms;
// After so long a long log is emptied, which spares readers in other processes its replay.
constexpr auto pause_before_checkpoint = 1s;
constexpr std::uint64_t long_log_bytes = std::uint64_t{1} << 20;
// The thread looks this often for a few hints, or for a trained dictionary.
constexpr auto short_sleep = 10ms;
constexpr auto longest_sleep = 1s;
constexpr auto longest_pause = 4ms;
constexpr auto patience_with_readers = 20ms;  // A busy system's time slices are shorter.

}  // namespace

void Pacer::after_commit() noexcept {
  const Intake& intake = upkeep_.intake();
  const Allowance& allowance = upkeep_.allowance();
  upkeep_.try_again();
  if (intake.weight() > allowance.for_buffers()) return wait_for_oversized_commit();

  const bool is_full = intake.active_weight() > allowance.freezing_weight();
  const bool is_pressing = is_full || allowance.is_grant_running_out();
  if (!has_thread_ || !(is_pressing ? scheduler_.wake() : scheduler_.tell()))
    return run_steps_here(false);
  if (is_full) slow_down();
}

// A writer that is ahead of upkeep pauses a little after each commit. Just before the buffers are
// full it pauses for longer, so that no single commit waits for all of a slow round.
void Pacer::slow_down() noexcept {
  const Intake& intake = upkeep_.intake();
  if (intake.frozen_weight() == 0) return;
  const Stall stall(upkeep_.store().meters(), upkeep_.store().name());
  const std::size_t allowed = upkeep_.allowance().for_buffers();
  const bool is_nearly_full = intake.weight() > allowed - allowed / 64;
  const Clock::time_point end = Clock::now() + (is_nearly_full ? longest_pause : 0ms);
  const storage::Uncancellable uncancellable;
  do {
    std::this_thread::sleep_for(10us);
  } while (intake.active_weight() > 0 && intake.frozen_weight() > 0 && Clock::now() < end);
}

// The budget does not pay for such a commit, so it is in memory only as long as its call lasts.
void Pacer::wait_for_oversized_commit() noexcept {
  try {
    const Stall stall(upkeep_.store().meters(), upkeep_.store().name());
    const Upkeep::Pause pause(upkeep_);
    upkeep_.drain_to(upkeep_.allowance().for_buffers());
  } catch (const std::exception& error) {
    storage::log(LogLevel::info, {error.what()});
  }
  if (!has_thread_ || !scheduler_.tell()) run_steps_here(false);
}

void Pacer::after_hints() noexcept {
  const bool are_many = upkeep_.tree().hints().are_many();
  if (!has_thread_ || !(are_many ? scheduler_.wake() : scheduler_.tell())) run_steps_here(true);
}

void Pacer::ask_for_empty_buffers() noexcept {
  if (upkeep_.file().read_only()) return;
  upkeep_.want_empty_buffers();
  if (!has_thread_ || !scheduler_.wake()) run_steps_here(false);
}

// A call that finds another at work leaves the steps to that one.
void Pacer::run_steps_here(bool for_all_hints) noexcept {
  const std::unique_lock lock(upkeep_.file().lock(), std::try_to_lock);
  if (!lock) return;
  const auto step = [this] { return upkeep_.step(Trainer::Where::here); };
  if (tuning_.steps_after_call) {
    for (unsigned left = tuning_.steps_after_call(); left > 0 && step(); --left) {
    }
    return;
  }
  // Other threads may leave hints as fast as this one follows them.
  constexpr int most_steps = 256;
  for (int done = 1; step() && done < most_steps; ++done) {
    if (!for_all_hints || !upkeep_.has_hints_to_follow() || lock.mutex()->is_awaited()) return;
  }
}

// A lookup keeps the pages that steps replace, and in their frames they would push twigs out of the
// pool. So upkeep waits for one that has lost its processor. With more readers than processors
// there is always such a one, so it waits for at most half of its time.
void Pacer::wait_for_readers_before(Generation end) noexcept {
  const Versions& versions = upkeep_.file().pager().versions();
  if (!versions.is_being_read(first_awaited_, end)) return;
  const Clock::time_point start = Clock::now();
  patience_ = std::min<Clock::duration>(patience_ + (start - last_wait_), patience_with_readers);
  while (versions.is_being_read(first_awaited_, end) && Clock::now() - start < patience_)
    std::this_thread::sleep_for(20us);
  last_wait_ = Clock::now();
  patience_ -= last_wait_ - start;
  first_awaited_ = end;
}

// The lock is taken anew for each step, so that nobody waits for more than one.
bool Pacer::run_due_steps() noexcept {
  for (bool has_worked = false;; has_worked = true) {
    std::unique_lock lock(upkeep_.file().lock());
    const Generation before = upkeep_.file().generation();
    if (scheduler_.is_stopping() || !upkeep_.step(Trainer::Where::on_a_thread)) return has_worked;
    lock.unlock();
    wait_for_readers_before(before);
  }
}

std::optional<Pacer::Clock::time_point> Pacer::work() noexcept {
  const Intake& intake = upkeep_.intake();
  const bool has_worked = run_due_steps();
  const Clock::time_point now = Clock::now();
  if (std::exchange(last_commit_, intake.appended()) != intake.appended()) quiet_since_ = now;
  const Clock::duration quiet = now - quiet_since_;

  const std::lock_guard lock(upkeep_.file().lock());
  if (has_worked || (upkeep_.is_training() && !upkeep_.is_held_up())) return now + short_sleep;
  if (upkeep_.file().read_only() || upkeep_.is_held_up()) return std::nullopt;
  if (quiet < pause_before_rest) return quiet_since_ + pause_before_rest;
  if (intake.weight() > 0) {
    upkeep_.want_empty_buffers();
    return now;
  }
  const bool has_long_log = intake.log_bytes() > long_log_bytes;
  const bool empties_log = has_long_log && quiet >= pause_before_checkpoint;
  upkeep_.rest(empties_log);
  if (has_long_log && !empties_log) return quiet_since_ + pause_before_checkpoint;
  // That checkpoint may have made a sweep due.
  if (empties_log && intake.log_bytes() == 0) return now;
  // A commit does not wake the thread, and the clock may be set.
  const std::optional<std::chrono::milliseconds> left = upkeep_.time_to_reaping();
  if (!left) return std::nullopt;
  return now + std::clamp<std::chrono::milliseconds>(*left, short_sleep, longest_sleep);
}

}  // namespace belga::store
