#include "store/admin/metrics.hpp"

#include "store/admin/engine.hpp"

namespace belga::store {
namespace {

using Figures = Metrics::Figures;

void add_counts(const Engine& engine, Figures& figures) {
  const Meters& meters = engine.meters();
  const IoStats io = engine.io_stats();
  const Timekeeper::Snapshots snapshots = engine.time().snapshots();
  figures.insert({{"page_reads", io.page_reads},
                  {"page_writes", io.page_writes},
                  {"log_bytes", io.log_bytes},
                  {"syncs", io.syncs},
                  {"commits", meters.commits.load()},
                  {"writer_wait_seconds", meters.turn_wait_ns / 1e9},
                  {"stall_seconds", meters.stall_ns / 1e9},
                  {"expired_records", meters.reaped_records.load()},
                  {"is_recording", engine.recorder().is_on()},
                  {"recorded_bytes", engine.recorder().bytes()},
                  {"snapshots", snapshots.count},
                  {"oldest_snapshot_seconds", snapshots.oldest_age / 1e3}});
  for (const Meters::Lookups& stripe : meters.lookups) {
    figures["hits"] += stripe.hits;
    figures["misses"] += stripe.misses;
  }
  for (std::size_t cause = 0; cause < meters.checkpoints.size(); ++cause) {
    const double taken = meters.checkpoints[cause];
    figures[std::string("checkpoints_for_") + checkpoint_cause_names[cause]] = taken;
    figures["checkpoints"] += taken;
  }
}

}  // namespace

Metrics::Levels Metrics::levels_of(Engine& engine) {
  DataFile& file = engine.file();
  const LogMirror* const mirror = engine.mirror();
  const Intake& intake = engine.upkeep().intake();
  Levels levels{engine.upkeep().allowance().spending()};
  levels.buffer_bytes = mirror != nullptr ? levels.spent.buffers : intake.weight();
  levels.log_bytes = mirror != nullptr ? mirror->log_bytes() : intake.log_bytes();
  levels.live_pages = (mirror != nullptr ? file.header().tree() : file.tree()).total_pages();
  const std::uint64_t file_pages = engine.device().size() / engine.options().page_bytes;
  levels.free_pages =
      file_pages - std::min(file_pages, levels.live_pages + file.slots().own_pages(file_pages));
  const auto note_reader = [&](storage::CheckpointMark mark) {
    ++levels.held_checkpoints;
    levels.most_checkpoints_behind =
        std::max(levels.most_checkpoints_behind, mark.checkpoints_before(file.header().mark()));
  };
  engine.volume().sharing().for_each_held(std::ref(note_reader));
  return levels;
}

Metrics::Levels Metrics::recent_levels(Engine& engine) {
  storage::FairLock& upkeep = engine.file().lock();
  const std::lock_guard lock(mutex_);
  if (upkeep.try_lock_until(storage::FairLock::Clock::now() + std::chrono::milliseconds(20))) {
    const std::lock_guard held(upkeep, std::adopt_lock);
    levels_ = levels_of(engine);
  }
  return levels_;
}

Figures Metrics::of(Engine& engine) {
  const Levels levels = recent_levels(engine);
  storage::BufferPool& pool = engine.file().pager().pool();
  Figures figures{{"memory_budget_bytes", engine.options().memory_bytes},
                  {"memory_page_bytes", pool.filled_frames() * pool.page_bytes()},
                  {"memory_dirty_page_bytes", pool.dirty_pages() * pool.page_bytes()},
                  {"memory_buffer_bytes", levels.spent.buffers},
                  {"memory_bitmap_bytes", levels.spent.bitmaps},
                  {"memory_dictionary_bytes", levels.spent.dictionaries},
                  {"memory_advisor_bytes", engine.index_memory_bytes()},
                  {"buffer_bytes", levels.buffer_bytes},
                  {"log_size_bytes", levels.log_bytes},
                  {"file_bytes", engine.device().size()},
                  {"live_pages", levels.live_pages},
                  {"free_pages", levels.free_pages},
                  {"checkpoints_held_by_readers", levels.held_checkpoints},
                  {"oldest_reader_checkpoints_behind", levels.most_checkpoints_behind}};
  add_counts(engine, figures);
  return figures;
}

}  // namespace belga::store
