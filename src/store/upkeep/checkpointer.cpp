#include "store/upkeep/checkpointer.hpp"

#include "storage/invariant.hpp"
#include "storage/log.hpp"
#include "store/tree/recycling.hpp"
#include "store/upkeep/drainer.hpp"

namespace belga::store {
namespace {

std::size_t unapplied_bytes(const Backlog& backlog, Sequence last) {
  std::size_t bytes = 0;
  for_each_unapplied(backlog, last, [&bytes](std::string_view batch) { bytes += batch.size(); });
  return bytes;
}

}  // namespace

CheckpointLoad Checkpointer::load() const {
  const storage::BufferPool& pool = file_.pager().pool();
  return {.page_bytes = pool.page_bytes(),
          .frames = pool.frames(),
          .live_pages = file_.tree().total_pages(),
          .run_pages = file_.tree().runs,
          .value_pages = file_.tree().values.pages,
          .inner_pages = file_.tree().count(PageKind::inner),
          .garbage_pages = static_cast<std::uint64_t>(
              garbage_pages(file_.tree(), file_.pager().pages().body_bytes())),
          .replaced_pages = file_.slots().replaced_pages(),
          .log_bytes = intake_.log_bytes(),
          .pages_read_by_writes = applier_.pages_read(),
          .expiring_bytes = applier_.deadlines().table_bytes()};
}

void Checkpointer::keep_up_with_syncs() {
  constexpr std::uint64_t most_unsynced_bytes = std::uint64_t{4} << 20;
  if (file_.unsynced_pages() * file_.pager().pool().page_bytes() > most_unsynced_bytes)
    file_.sync_ahead();
}

void Checkpointer::step() {
  // It is more than a step of the drainer makes dirty, so the two can take turns.
  constexpr std::size_t pages_in_a_step = 128;
  storage::BufferPool& pool = file_.pager().pool();
  if (pool.dirty_pages() > pages_in_a_step) {
    keep_up_with_syncs();
    return pool.flush(pages_in_a_step);
  }
  cause_ = cause_for_checkpoint(tuning_, load()).value_or(CheckpointCause::space);
  if (!prepare_beside_commits()) restart_log(cause_, When::always);
}

bool Checkpointer::prepare_beside_commits() {
  const std::uint64_t usual_bytes = usual_log_bytes(tuning_, load());
  std::optional<LogStart> start;
  Sequence last = 0;
  intake_.with_log([&](LogFile& log) {
    log.check_names();
    last = file_.pager().versions().visible();
    // Only a restart can give back the file of a log that was once much longer.
    if (log.is_sound() && log.is_announced() && log.file_bytes() <= 2 * usual_bytes)
      start = {intake_.visible_end(), true};
  });
  if (!start) return false;
  // Commits go on under the reserve that they were granted, so this checkpoint needs its own.
  const SavedWrites& saved = file_.saved_writes();
  const std::size_t pages = saved.pages_for(unapplied_bytes(file_.backlog(), last)) +
                            saved.pages_for(std::max(intake_.grant(), intake_.weight()));
  if (full_disk_in([&] { file_.reserve(pages); })) return false;
  prepare(nullptr, *start, file_.backlog(), last);
  return true;
}

void Checkpointer::prepare(const Draft* draft, const LogStart& log, const Backlog& backlog,
                           Sequence last) {
  const auto contents = [&](const PageChain::AddBytes& add) {
    for_each_unapplied(backlog, last, add);
  };
  WritesToSave writes{unapplied_bytes(backlog, last), std::ref(contents)};
  const std::size_t pages = file_.saved_writes().pages_for(writes.bytes);
  if (pages > file_.saved_writes().reserved_pages()) {
    writes.are_the_saved_ones = last == saved_state_;
    if (!writes.are_the_saved_ones) file_.reserve(pages);
  }
  file_.prepare_checkpoint(draft, log, writes);
  prepared_state_ = last;
}

bool Checkpointer::finish() {
  if (!file_.is_checkpointing()) return false;
  file_.finish_checkpoint();
  intake_.with_log([this](LogFile& log) { log.release_before(file_.header()); });
  note_finished();
  return true;
}

void Checkpointer::note_finished() {
  was_made_due_ = false;
  saved_state_ = prepared_state_;
  applier_.forget_pages_read();
  const auto cause = static_cast<std::size_t>(cause_);
  ++meters_.checkpoints[cause];
  storage::log(LogLevel::info,
               {"checkpoint of ", name_, " for ", checkpoint_cause_names[cause], ": ",
                std::to_string(file_.pages_of_last_checkpoint()), " pages written"});
}

LogStart Checkpointer::new_log_start() {
  const std::uint64_t salt = file_.volume().random_number();
  return intake_.with_log([salt](LogFile& log) -> LogStart {
    log.check_names();
    return {storage::LogPosition::start(salt, log.end().logged),
            log.is_announced() && log.goes_on()};
  });
}

void Checkpointer::restart_with(const Draft* draft, const Backlog& backlog, Sequence last) {
  BELGA_ASSERT(intake_.grant() == 0);
  prepare(draft, new_log_start(), backlog, last);
  file_.finish_checkpoint();
  intake_.with_log([this](LogFile& log) { log.restart(file_.header()); });
  note_finished();
}

void Checkpointer::restart_log(CheckpointCause cause, When when) {
  cause_ = cause;
  intake_.close();
  const Header& header = file_.header();
  if (when == When::always || file_.generation() != header.generation || intake_.log_bytes() > 0 ||
      header.log.offset > 0) {
    return restart_with(nullptr, file_.backlog(), intake_.appended());
  }
  file_.ban().require_none();
  intake_.with_log([](LogFile& log) { log.check_names(); });
  file_.require_own_file(OverwriteWatch::Look::quick);
}

void Checkpointer::commit(Draft& draft, Records records) {
  file_.leave_room_for_erases(draft);
  const Sequence last = intake_.appended() + (records == Records::changed ? 1 : 0);
  cause_ = records == Records::changed ? CheckpointCause::direct_commit : CheckpointCause::opening;
  restart_with(&draft, draft.backlog(), last);
  file_.commit(draft, records);
}

// The log's name is synced first, so that a log which is missing after a power cut is news.
void Checkpointer::start_logging() {
  if (file_.header().is_logging != 0) return;
  BELGA_ASSERT(intake_.log_bytes() == 0);
  intake_.with_log([this](LogFile& log) { file_.ban().guard([&] { log.sync_name(); }); });
  file_.renew_header({new_log_start().position, true});
  intake_.with_log([this](LogFile& log) { log.restart(file_.header()); });
}

void Checkpointer::stop_logging() {
  intake_.with_log([](LogFile& log) { log.stop(); });
  restart_log(CheckpointCause::request);
  if (file_.header().is_logging != 0) file_.renew_header(new_log_start());
}

}  // namespace belga::store
