#include "store/admin/recovery.hpp"

#include "storage/log.hpp"
#include "storage/log_reader.hpp"
#include "storage/overlay_device.hpp"
#include "store/admin/hidden_log.hpp"
#include "store/admin/open.hpp"

namespace belga::store {
namespace {

// Holding a page back costs it a second write and a read. A replay that evicts more than this goes
// on in the file's free pages.
constexpr std::uint64_t most_held_back_bytes = std::uint64_t{4} << 20;

// What a killed writer left, or a fresh copy of the file, is visible but may not be on the disk.
void make_durable(storage::Volume& volume, storage::Device& data, const FoundHeader& found) {
  // If the newer header's sync failed, the kernel will not write it until it is written again.
  if (found.odd_copy && !found.odd_copy_damaged) {
    HeaderImage(found.header).write(data, 1 - *found.odd_copy);
  }
  data.sync();
  // A second torn write could make a torn header whole again, after its pages had been reused.
  if (const std::optional<std::size_t> torn = found.damaged_copy()) {
    HeaderImage(found.header).write(data, *torn);
    data.sync();
  }
  volume.sync_names();
}

// Takes the saved writes and the log into the tree, and into the write buffer what it cannot take.
class Replay {
 public:
  Replay(Engine& engine, storage::Device* log) : engine_(engine), log_(log) {}

  // Returns whether the log has records.
  bool verify() {
    std::vector<PageId> pages;
    saved_ = engine_.file().saved_writes().read(engine_.file().header(), pages);
    engine_.file().saved_writes().adopt(std::move(pages));
    sorter_.emplace(engine_.keys(), engine_.upkeep().allowance().for_sorting(),
                    [this] { return engine_.open_scratch(); });
    sort(saved_);
    read_log([this](std::string_view batch) {
      log_bytes_ += batch.size();
      has_records_ = true;
      sort(batch);
    });
    return has_records_;
  }

  void run() {
    // Saved writes alone stay where they are, so opening a closed store needs no space.
    if (!has_records_) return keep_buffered(saved_);
    constexpr std::uint64_t many_bytes = std::uint64_t{128} << 10;
    if (log_bytes_ > many_bytes) engine_.tree().expect_many_writes();
    const auto apply_batch = [this](std::string_view batch) { apply(batch); };
    if (sorter_) {
      sorter_->drain(apply_batch);
    } else {
      apply(saved_);
      read_log(apply_batch);
    }
    keep_buffered(left_);
  }

 private:
  void read_log(const std::function<void(std::string_view)>& use) {
    if (log_ == nullptr) return;
    const storage::LogPosition start = engine_.file().header().log_start();
    storage::LogReader reader(*log_, start);
    while (const std::optional<std::string_view> batch = reader.next()) {
      require_loggable(*batch);
      use(*batch);
    }
    reader.require_end(start, engine_.name() + "-wal");
  }

  // Without scratch space the log is replayed in its own order, which may take far longer.
  void sort(std::string_view batch) {
    try {
      if (sorter_) sorter_->add(batch);
    } catch (const Error& error) {
      if (error.code() == ErrorCode::corruption) throw;
      storage::log(LogLevel::warning, {error.what(), "; the log is replayed unsorted"});
      sorter_.reset();
    }
  }

  void apply(std::string_view batch) {
    Applier& applier = engine_.upkeep().applier();
    while (!batch.empty()) {
      const std::string left_before = std::move(left_);
      NetChanges changes(engine_.keys());
      changes.add(left_before);
      changes.add(WriteBuffer::take_part(engine_.keys(), batch,
                                         engine_.upkeep().allowance().for_sorting()));
      changes.sort();
      left_ = applier.commit_what_can_be(changes, [] {});
      // The upgrade from format 1 changes how keys are stored, so no write can wait for it.
      const std::optional<Error>& obstacle = applier.obstacle();
      if (!left_.empty() && obstacle &&
          (obstacle->code() == ErrorCode::disk_full || engine_.file().header().version == 1)) {
        throw Error(*obstacle);
      }
    }
  }

  void keep_buffered(std::string_view batch) {
    if (batch.empty()) return;
    engine_.upkeep().drainer().replace_backlog(batch);
    if (!has_records_) engine_.upkeep().checkpointer().note_saved_writes_current();
  }

  Engine& engine_;
  storage::Device* log_;
  std::string saved_;
  std::optional<BatchSorter> sorter_;
  bool has_records_ = false;
  std::uint64_t log_bytes_ = 0;
  std::string left_;
};

storage::OverlayDevice& attach_overlaid(Engine& engine, std::unique_ptr<storage::Device> data,
                                        const FoundHeader& found) {
  const std::size_t page_bytes = found.header.page_bytes;
  auto owned = std::make_unique<storage::OverlayDevice>(
      std::move(data), page_bytes, most_held_back_bytes,
      [&engine, page_bytes] { return engine.counted(engine.volume().open_scratch(), page_bytes); });
  storage::OverlayDevice& overlay = *owned;
  engine.attach(std::move(owned), found);
  return overlay;
}

void replay_and_adopt(Engine& engine, storage::OverlayDevice& overlay, storage::Device& data,
                      const FoundHeader& found, storage::Device* followed_log) {
  storage::Volume& volume = engine.volume();
  const Upkeep::Pause pause(engine.upkeep());
  const std::unique_ptr<storage::Device> opened =
      followed_log == nullptr ? volume.open_log() : nullptr;
  storage::Device* const log = opened ? opened.get() : followed_log;
  const bool was_left_open = log != nullptr || found.header.is_logging != 0;
  if (was_left_open) engine.file().skip_generations(volume.random_number() % link_layout::stamps);

  Replay replay(engine, log != nullptr && log->size() > 0 ? log : nullptr);
  const FoundLog found_log = replay.verify()  ? FoundLog::with_records
                             : log != nullptr ? FoundLog::without_records
                                              : FoundLog::none;
  if (const auto hidden = hidden_log(volume, found.header, found_log, false)) throw Error(*hidden);
  if (found_log == FoundLog::with_records && opened)
    storage::log(LogLevel::info, {"recovering ", engine.name(), " from its log"});

  const std::uint64_t old_bytes = data.size();
  bool is_writing = false;
  const auto begin_writing = [&] {
    if (!std::exchange(is_writing, true)) make_durable(volume, data, found);
  };
  overlay.before_writing_through(std::ref(begin_writing));
  try {
    replay.run();
    if (found.header.version == 1)
      return upgrade_from_format_1(engine, [&] { overlay.write_through(); });
    overlay.write_through();
    // It is taken even with nothing replayed. The new salt disowns any records beyond the log's
    // end, and a header whose sync failed is replaced before the pages that it names are reused.
    // For format 2 it is also the upgrade.
    if (was_left_open || found.odd_copy || found.header.version < format_version)
      engine.upkeep().checkpointer().restart_log(
          followed_log != nullptr ? CheckpointCause::log : CheckpointCause::opening,
          Checkpointer::When::always);
  } catch (...) {
    if (is_writing && !engine.file().ban().is_in_force() && data.size() > old_bytes)
      data.resize(old_bytes);
    throw;
  }
}

}  // namespace

void recover(Engine& engine, std::unique_ptr<storage::Device> data, storage::Device* followed_log) {
  FoundHeader found = engine.find_header(*data);
  if (found.header.version == 1) {
    wait_for_lock(engine.options(), [&] { engine.volume().sharing().be_alone(); });
    found = engine.find_header(*data);
  }
  data = engine.counted(std::move(data), found.header.page_bytes);
  storage::Device& file = *data;
  replay_and_adopt(engine, attach_overlaid(engine, std::move(data), found), file, found,
                   followed_log);
  engine.volume().sharing().admit_readers();
}

}  // namespace belga::store
