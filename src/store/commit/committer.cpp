#include "store/commit/committer.hpp"

#include "store/commit/open_transaction.hpp"
#include "store/read/measures.hpp"
#include "store/upkeep/stall.hpp"

namespace belga::store {

void Committer::throw_written_by_source() {
  throw Error(ErrorCode::invalid_argument, "a bulk load's source must not write to the store");
}

void Committer::require_may_write() const {
  if (upkeep_.file().read_only() && !is_shared())
    throw Error(ErrorCode::read_only, store_.name() + " is open read-only");
  if (!lock_.is_lent_to_caller()) return;
  if (transaction_ == nullptr || transaction_->is_loading()) throw_written_by_source();
  throw Error(ErrorCode::invalid_argument,
              "this thread has a transaction open, so this call would wait for ever");
}

std::unique_lock<WriterLock> Committer::take_turn(std::optional<std::chrono::milliseconds> timeout,
                                                  TurnKind kind) {
  if (timeout && lock_.is_lent_to_caller()) {
    throw Error(ErrorCode::locked, store_.name() + " is locked by this thread's own transaction");
  }
  require_may_write();
  // A longer one is as good as none, and could overflow the clock.
  storage::Turns::Deadline deadline;
  if (timeout && *timeout < std::chrono::years(10))
    deadline = storage::FairLock::Clock::now() + std::max(*timeout, {});
  std::unique_lock turn(lock_, std::try_to_lock);
  if (!wait_for_turn(deadline, kind, turn)) {
    throw Error(ErrorCode::locked, store_.name() + " is locked: another write did not end within " +
                                       std::to_string(timeout.value_or(forever).count()) + " ms");
  }
  upkeep_.file().ban().require_none();
  return turn;
}

bool Committer::wait_for_turn(storage::Turns::Deadline deadline, TurnKind kind,
                              std::unique_lock<WriterLock>& turn) {
  if (!turn) {
    const Meters::Stopwatch stopwatch(store_.meters().turn_wait_ns);
    if (!lock_.try_lock_until(deadline)) return false;
    turn = std::unique_lock(lock_, std::adopt_lock);
  }
  if (!is_shared()) return true;
  lock_.lend();  // A WaitHook may run.
  return lock_.others()->take_turn(deadline, kind);
}

std::unique_lock<WriterLock> Committer::lock_out_writers() {
  if (!upkeep_.file().read_only() || is_shared()) require_may_write();
  return std::unique_lock(lock_);
}

Sequence Committer::last_commit() const {
  return is_shared() ? store_.versions().visible().load() : upkeep_.intake().appended();
}

void Committer::require_tables(const State& state, std::string_view batch) const {
  for (TableId checked = TableId::main; !batch.empty();) {
    const TableId table = take_change(batch).table;
    if (std::exchange(checked, table) != table) store_.catalog().require(state, table);
  }
}

bool Committer::can_buffer(std::size_t batch_bytes, std::size_t weight) const {
  const std::size_t most_bytes = std::min(upkeep_.allowance().largest_commit(), max_value_bytes);
  return batch_bytes <= most_bytes && weight <= 2 * most_bytes;
}

void Committer::write(std::string_view batch) {
  require_may_write();
  if (batch.empty()) return;
  const BatchSize size = WriteBuffer::measure(store_.keys(), batch);
  std::unique_lock turn = take_turn({}, TurnKind::blind);
  if (size.has_named_tables) {
    Versions::Reading reading(store_.versions());
    if (!is_shared()) reading.state().sequence = last_commit();
    require_tables(reading.state(), batch);
  }
  const Sequence sequence = append(batch, size);
  turn.unlock();
  acknowledge(sequence);
}

Sequence Committer::append(std::string_view batch, const BatchSize& size) {
  if (is_shared()) {
    if (lock_.others()->try_append(batch)) return last_commit();
    Committer& sole = sole_writer();
    const Upkeep::Pause pause(sole.upkeep_);
    sole.commit_directly(batch, Shrinking::with_slack);
    return last_commit();
  }
  Intake& intake = upkeep_.intake();
  const bool is_buffered = can_buffer(batch.size(), size.weight());
  if (syncs_each_ && upkeep_.file().may_be_overwritten()) {
    const Upkeep::Pause pause(upkeep_);
    intake.with_log([](LogFile& log) { log.check_names(); });
    upkeep_.file().require_own_file(OverwriteWatch::Look::quick);
  }
  if (const auto sequence =
          is_buffered ? intake.try_append(batch, size, Intake::Room::granted) : std::nullopt) {
    return *sequence;
  }
  const Stall stall(store_.meters(), store_.name());
  const Upkeep::Pause pause(upkeep_);
  if (const auto sequence = is_buffered ? upkeep_.admit(batch, size) : std::nullopt)
    return *sequence;
  commit_directly(batch, is_buffered ? Shrinking::fully : Shrinking::with_slack);
  return intake.appended();
}

void Committer::commit_directly(std::string_view batch, Shrinking shrinking) {
  const auto attempt = [&] {
    DirectCommit direct(upkeep_, store_.keys());
    direct.write(batch);
    direct.commit();
    upkeep_.shrinker().shrink(shrinking);
  };
  if (!full_disk_in(attempt)) return;
  upkeep_.free_all_space();
  attempt();
}

void Committer::acknowledge(Sequence sequence) {
  upkeep_.intake().await(sequence);
  store_.meters().commits.fetch_add(1, std::memory_order_relaxed);
  if (!is_shared()) pacer_.after_commit();
}

void Committer::bulk_load(TableId table, const RecordSource& records) {
  const std::unique_lock turn = take_turn();
  if (is_shared()) return sole_writer().bulk_load(table, records);
  const Upkeep::Pause pause(upkeep_);
  DirectCommit direct(upkeep_, store_.keys());
  Draft& draft = direct.draft();
  store_.catalog().require(direct.state(), table);
  bool can_build = table == TableId::main && !direct.has_buffered_writes() &&
                   !draft.tree().catalogued.main_is_compressed;
  if (can_build && damage_in([&] { can_build = is_empty(store_.tree(), draft.tree().root); }))
    can_build = false;

  lock_.lend();
  if (can_build) {
    const RecordSource ascending = checked_ascending(records);
    KeyBuffer buffer;
    draft.free_all();
    build_tree(draft, store_.tree().directory(), [&] {
      std::optional<Record> record = ascending();
      if (record) record->key = store_.keys().stored(table, record->key, buffer);
      return record;
    });
  } else {
    direct.load(table, records, std::size_t{128} << 10);
  }
  direct.commit();
  ++store_.meters().commits;
  upkeep_.shrinker().shrink(Shrinking::fully);
}

void Committer::sync() {
  const std::unique_lock turn = take_turn();
  if (is_shared()) {
    if (!lock_.others()->try_sync()) sole_writer();  // Taking over is a checkpoint.
    return;
  }
  const Upkeep::Pause pause(upkeep_);
  upkeep_.file().ban().require_none();
  Intake& intake = upkeep_.intake();
  const bool is_sound = intake.with_log([](LogFile& log) {
    log.check_names();
    return log.is_sound();
  });
  upkeep_.file().require_own_file(OverwriteWatch::Look::quick);
  if (intake.log_bytes() == 0) return;
  is_sound ? intake.sync() : upkeep_.checkpointer().restart_log(CheckpointCause::request);
}

void Committer::abort_open_transaction() noexcept {
  if (transaction_ != nullptr) transaction_->abort();
}

}  // namespace belga::store
