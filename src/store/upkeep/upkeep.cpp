#include "store/upkeep/upkeep.hpp"

#include "storage/invariant.hpp"
#include "storage/log.hpp"

namespace belga::store {
namespace {

// Whether trying again is of no use until the user has erased or mended something.
bool is_lasting(const std::exception& failure) {
  const auto* const error = dynamic_cast<const Error*>(&failure);
  return error != nullptr && error->code() != ErrorCode::io &&
         error->code() != ErrorCode::not_found;
}

}  // namespace

Upkeep::Upkeep(const Readable& store, DataFile& file, Intake& intake, Tree& tree, Catalog& catalog,
               std::size_t budget_bytes, const Tuning& tuning)
    : store_(store),
      file_(file),
      intake_(intake),
      tree_(tree),
      compressor_(tree, store.keys(), catalog, dictionary_bytes_for(budget_bytes)),
      applier_(file, tree, store.keys(), catalog, compressor_),
      drainer_(file, intake, applier_, store.keys()),
      allowance_(file, intake, tree, catalog, compressor_, budget_bytes, tuning),
      checkpointer_(file, intake, applier_, tuning, store.meters()),
      recycler_(file, tree, applier_),
      reaper_(file, tree, store.keys(), catalog, applier_, store.time(), store.meters()),
      shrinker_(file, intake, tree, applier_, checkpointer_, recycler_, tuning),
      trainer_(file, applier_, compressor_) {}

bool Upkeep::step(Trainer::Where training) noexcept {
  if (file_.read_only()) return follow_hints();
  try {
    if (finish_checkpoint()) return true;
    if (file_.ban().is_in_force()) {
      tree_.hints().clear();
      has_failed_ = true;
      return false;
    }
    if (has_failed_) return follow_hints();
    allowance_.settle();
    // Hints make pages dirty, so they wait for a checkpoint that is writing those out.
    const bool has_followed = !checkpointer_.is_due() && follow_hints();
    return step_for_writes(training) || has_followed;
  } catch (const std::exception& error) {
    note_failure(error);
    return false;
  }
}

bool Upkeep::step_for_writes(Trainer::Where training) {
  if (allowance_.is_grant_running_out()) {
    // On a full disk the commits go on until they have used what they have.
    if (!full_disk_in([this] { allowance_.grant(intake_.weight()); })) return true;
  }
  if (checkpointer_.is_due()) {
    step_checkpoint();
    return true;
  }
  BELGA_ASSERT(!is_stuck_ || intake_.grant() == 0);
  if (is_stuck_) return false;
  if (drainer_.is_between_rounds() && trainer_.has_step()) {
    trainer_.step(training);
    return true;
  }
  const bool is_wanted_empty =
      !drainer_.has_frozen_buffer() && wants_empty_buffers_ && wants_empty_buffers_.exchange(false);
  const std::size_t least_weight = is_wanted_empty ? 0 : allowance_.freezing_weight();
  if (!drainer_.has_frozen_buffer() && intake_.active_weight() <= least_weight)
    return recycler_.step() || reaper_.step() || shrinker_.step();
  try {
    step_drainer();
  } catch (const std::exception& error) {
    is_stuck_ = is_lasting(error);
    if (is_stuck_) intake_.set_grant(0);
    throw;
  }
  return true;
}

void Upkeep::note_failure(const std::exception& error) noexcept {
  storage::log(LogLevel::info, {"upkeep is paused: ", error.what()});
  has_failed_ = true;
}

void Upkeep::step_checkpoint() {
  const std::uint64_t before = file_.header().checkpoint;
  checkpointer_.step();
  if (file_.header().checkpoint != before) shrinker_.shrink(Shrinking::with_slack);
}

bool Upkeep::finish_checkpoint() noexcept try {
  if (!checkpointer_.finish()) return false;
  shrinker_.shrink(Shrinking::with_slack);
  return true;
} catch (const std::exception& error) {
  note_failure(error);
  return true;
}

void Upkeep::step_drainer() {
  if (reaper_.is_behind() && drainer_.is_between_rounds() && reaper_.step()) {
    recycler_.step();
    return;
  }
  if (!drainer_.has_frozen_buffer()) {
    drainer_.freeze();
    const std::size_t spare_bytes = memory_for_log(checkpointer_.load());
    intake_.with_log([&](LogFile& log) { log.use_spare_memory(spare_bytes); });
  }
  checkpointer_.keep_up_with_syncs();
  recycler_.step();
  if (!full_disk_in([this] { drainer_.step(); })) return;
  free_all_space();
  drainer_.step();
}

// A failure costs only the hints' benefit, and it may well happen again.
bool Upkeep::follow_hints() noexcept {
  constexpr std::size_t hints_after_a_failure = 1000;
  constexpr std::size_t most_in_a_step = 64;
  Hints& hints = tree_.hints();
  for (; hints_to_drop_ > 0 && hints.take(); --hints_to_drop_) {
  }
  if (hints.empty()) return false;
  try {
    if (file_.read_only()) allowance_.settle();
    file_.reclaim();
    Draft draft(file_, file_.read_only() ? Priority::resident : Priority::passing);
    for (std::size_t done = 0; done < most_in_a_step && !Applier::is_full(draft); ++done) {
      const std::optional<Hint> hint = hints.take();
      if (!hint) break;
      tree_.follow(draft, *hint);
    }
    applier_.commit(draft);
  } catch (const std::exception& error) {
    storage::log(LogLevel::info, {"adapting is paused: ", error.what()});
    hints_to_drop_ = hints_after_a_failure;
  }
  return true;
}

void Upkeep::rest(bool empties_log) noexcept try {
  if (file_.is_checkpointing() || !intake_.close_if_empty()) return;
  allowance_.take_back();
  allowance_.settle();
  if (!empties_log) return;
  checkpointer_.restart_log(CheckpointCause::idle);
  shrinker_.shrink(Shrinking::with_slack);
} catch (const std::exception& error) {
  note_failure(error);
}

void Upkeep::free_all_space(CheckpointCause cause) {
  checkpointer_.restart_log(cause);
  if (intake_.weight() == 0) allowance_.take_back();
  allowance_.settle();
  shrinker_.shrink(Shrinking::fully);
  file_.ban().require_none();
}

void Upkeep::drain_to(std::size_t weight) {
  while (intake_.weight() > weight) {
    step_drainer();
    // Without checkpoints, a stream of large commits would make the file grow for ever.
    if (checkpointer_.is_due()) step_checkpoint();
    finish_checkpoint();
  }
  file_.ban().require_none();
}

std::optional<Sequence> Upkeep::admit(std::string_view batch, const BatchSize& size) {
  file_.ban().require_none();
  const auto log_accepts = [](LogFile& log) { return log.accepts(log.syncs_each()); };
  if (is_stuck_ || !intake_.with_log(log_accepts)) return std::nullopt;
  try {
    const std::size_t allowed = allowance_.for_buffers();
    drain_to(allowed - std::min(allowed, size.weight()));
    if (!intake_.with_log([&](LogFile& log) { return log.has_room_for(batch.size()); }))
      checkpointer_.restart_log(CheckpointCause::log);
    allowance_.grant(intake_.weight() + size.weight());
  } catch (const std::exception& error) {
    if (is_lasting(error)) return std::nullopt;
    throw;
  }
  checkpointer_.start_logging();
  BELGA_ASSERT(file_.saved_writes().reserved_pages() >=
               file_.saved_writes().pages_for(intake_.weight() + size.weight()));
  return intake_.try_append(batch, size, Intake::Room::made);
}

void Upkeep::drain_what_can_be() {
  intake_.close();
  try {
    if (!is_stuck_) drain_to(0);
  } catch (const std::exception& error) {
    if (!is_lasting(error)) throw;
  }
  if (intake_.weight() > 0) {
    is_stuck_ = true;
    drainer_.set_aside([this] { free_all_space(); });
    checkpointer_.note_same_state();
  }
  is_stuck_ = intake_.weight() > 0;
  if (!is_stuck_) allowance_.take_back();
}

void Upkeep::reap() {
  while (drainer_.is_between_rounds() && reaper_.step()) {
  }
}

void Upkeep::reap_all() {
  reaper_.make_due();
  reap();
}

void Upkeep::prepare_to_leave() {
  if (!drainer_.is_between_rounds()) return;
  while (trainer_.is_training() || trainer_.has_step()) trainer_.step(Trainer::Where::here);
  while (reaper_.is_behind() && reaper_.step()) {
  }
  reaper_.save();
}

void Upkeep::catch_up() {
  file_.ban().require_none();
  prepare_to_leave();
  while (recycler_.step() || shrinker_.step()) {
  }
  checkpointer_.restart_log(CheckpointCause::space);
  shrinker_.shrink(Shrinking::with_slack);
}

}  // namespace belga::store
