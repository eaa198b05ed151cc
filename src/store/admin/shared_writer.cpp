#include "store/admin/shared_writer.hpp"

#include "storage/invariant.hpp"
#include "storage/log.hpp"
#include "store/admin/open.hpp"
#include "store/upkeep/stall.hpp"

namespace belga::store {

SharedWriter::SharedWriter(Engine& engine)
    : engine_(engine),
      volume_(engine.volume().twin()),
      turns_(volume_->share_writing()),
      log_(*volume_, turns_, engine.meters().log, engine.shared_ban()) {}

void SharedWriter::join() {
  std::unique_ptr<storage::Device> data = open_or_create_data(*volume_, engine_.options(), [this] {
    if (!takeover_.emplace(engine_, volume_).create()) takeover_.reset();
    return takeover_.has_value();
  });
  if (data && !volume_->sharing().has_writer())
    takeover_.emplace(engine_, volume_).recover(std::move(data));
}

void SharedWriter::open() {
  join();
  hand_back();
  open_last_checkpoint(engine_);
  turns_.open_door();
  engine_.mirror()->catch_up();
  engine_.committer().share_with(*this);
  engine_.start_lease();
}

void SharedWriter::close() {
  turns_.shut_door();
  if (volume_->sharing().has_writer()) {
    engine_.shared_ban().require_none();
    if (!engine_.options().sync) log_.sync();
    return;
  }
  const std::unique_lock turn = engine_.committer().take_turn();
  take_over();
  std::exchange(takeover_, std::nullopt).value().close();
  volume_->remove_old_log();
}

bool SharedWriter::take_turn(storage::Turns::Deadline deadline, TurnKind kind) {
  BELGA_ASSERT(!has_turn_ && !takeover_);
  engine_.shared_ban().require_none();
  {
    const Meters::Stopwatch stopwatch(engine_.meters().turn_wait_ns);
    has_turn_ = turns_.take_turn(deadline);
  }
  if (!has_turn_) return false;
  visit_.emplace(&engine_);
  kind_ = kind;
  if (kind == TurnKind::reading) engine_.mirror()->follow_past_fences();
  tail_ = engine_.mirror()->tail();
  return true;
}

void SharedWriter::end_turn() noexcept {
  if (!std::exchange(has_turn_, false)) return;
  hand_back();
  turns_.end_turn();
  visit_.reset();
  tail_ = {};
}

// Every process keeps the log in memory, and each writer waits while a takeover applies it.
std::uint64_t SharedWriter::most_log_bytes() const {
  constexpr std::uint64_t least_bytes = 256 << 10;
  constexpr std::uint64_t most_bytes = 4 << 20;
  return std::min(
      std::clamp<std::uint64_t>(engine_.options().memory_bytes / 32, least_bytes, most_bytes),
      engine_.tuning().log_bytes / 2);
}

bool SharedWriter::try_append(std::string_view batch) {
  BELGA_ASSERT(has_turn_ && !takeover_);
  const storage::LogPosition& end = tail_.end_of_fenced;
  const SharedLog::Sync sync = !engine_.options().sync    ? SharedLog::Sync::off
                               : kind_ == TurnKind::blind ? SharedLog::Sync::after_turn
                                                          : SharedLog::Sync::in_turn;
  return tail_.is_open && end.offset + batch.size() <= most_log_bytes() && log_.reaches(end) &&
         log_.append(end, batch, sync);
}

bool SharedWriter::try_sync() {
  if (!tail_.is_open || !log_.reaches(tail_.end)) return false;
  log_.sync();
  return true;
}

Committer& SharedWriter::take_over() {
  BELGA_ASSERT(has_turn_);
  if (takeover_) return takeover_->engine().committer();
  const Stall stall(engine_.meters(), engine_.name());
  if (tail_.is_open) {
    log_.reaches(tail_.end_of_fenced);
    log_.seal(tail_.end_of_fenced);
  }
  engine_.mirror()->expect_new_header();
  visit_.reset();
  engine_.lease().let_go_unless_visited();
  Takeover takeover(engine_, volume_);
  takeover.recover(tail_);
  return takeover_.emplace(std::move(takeover)).engine().committer();
}

// Without a new log the next commit takes over again, so a failure here is not the commit's.
void SharedWriter::hand_back() noexcept try {
  if (!takeover_) return;
  const Stall stall(engine_.meters(), engine_.name());
  const auto start = std::exchange(takeover_, std::nullopt).value().hand_back();
  log_.close();
  if (start && log_.reaches(*start)) log_.begin(*start);
} catch (const std::exception& error) {
  storage::log(LogLevel::warning, {error.what(), "; without a log, each write is a checkpoint"});
}

}  // namespace belga::store
