// Opening a store that exists. The log is replayed over the file without changing it, and only
// then does a writer make the result its own. So an open that fails has changed nothing.
#include "storage/log.hpp"
#include "storage/overlay_device.hpp"
#include "store/engine/engine.hpp"
#include "store/tree/leaves.hpp"

namespace belga::store {
namespace {

// Holding a page back costs it a second write and a read. A replay that evicts more than this goes
// on in the file's free pages, once the whole log is known to be sound.
constexpr std::uint64_t most_held_back_bytes = std::uint64_t{4} << 20;

void give_up_damaged_leaves(Leaves leaves, const Change& change) {
  if (change.kind == Change::Kind::erase_range) {
    if (change.value <= change.key) return;
    leaves.give_up_if_damaged({change.value, Target::Side::before});
  }
  leaves.give_up_if_damaged({change.key});
}

void require_well_formed(std::string_view batch) {
  while (!batch.empty()) take_change(batch);
}

}  // namespace

void Engine::recover(std::unique_ptr<storage::Device> data) {
  const FoundHeader found = find_header(*data);
  const std::size_t page_bytes = found.header.page_bytes;
  data = counted(std::move(data), page_bytes);
  storage::Device& file = *data;
  const std::uint64_t old_bytes = file.size();
  auto owned_overlay = std::make_unique<storage::OverlayDevice>(
      std::move(data), page_bytes,
      [this, page_bytes] { return counted(volume_->open_scratch(), page_bytes); });
  storage::OverlayDevice& overlay = *owned_overlay;
  attach(std::move(owned_overlay), found);

  std::unique_ptr<storage::Device> log = volume_->open_log();
  if (log && log->size() == 0) log.reset();
  if (log) storage::log(LogLevel::info, {"recovering ", name_, " from its log"});
  const auto replay_all = [&] {
    if (log) read_log(*log, [this](std::string_view batch) { replay(batch); });
    tree_->committed();
  };
  if (options_.read_only) {
    damaged_header_ = found.damaged_copy();
    return replay_all();
  }

  bool is_writing = false;
  const auto begin_writing = [&] {
    if (!std::exchange(is_writing, true)) make_durable(file, found);
  };
  overlay.write_through_beyond(most_held_back_bytes, [&] {
    read_log(*log, require_well_formed);
    begin_writing();
  });
  try {
    replay_all();
    begin_writing();
    overlay.write_through();
    // Even with nothing replayed: the new salt disowns any records beyond the log's end.
    if (log || found.odd_copy) writer_->checkpoint(true);
  } catch (...) {
    if (is_writing && !writer_->refuses_writes() && file.size() > old_bytes) file.resize(old_bytes);
    throw;
  }
  log.reset();
  journal_->start();
}

void Engine::read_log(storage::Device& log, const std::function<void(std::string_view)>& use) {
  storage::replay_log(log, writer_->header().log_salt(), name_ + "-wal", use);
}

// A logged write was acknowledged, so it is kept even if its leaf cannot be read.
void Engine::replay(std::string_view batch) {
  const auto attempt = [&](bool around_damage) {
    Draft draft(*writer_);
    for (std::string_view left = batch; around_damage && !left.empty();) {
      give_up_damaged_leaves(Leaves(draft, tree_->directory()), take_change(left));
    }
    apply(draft, batch);
    writer_->commit(draft, Route::none, Records::changed);
  };
  if (damage_in([&] { attempt(false); })) attempt(true);
}

// What a killed writer left, or a fresh copy of the file, is visible but may not be on the disk.
void Engine::make_durable(storage::Device& data, const FoundHeader& found) {
  // If the newer header's sync failed, the kernel will not write it until it is written again.
  if (found.odd_copy && !found.odd_copy_damaged) {
    HeaderImage(found.header).write(data, 1 - *found.odd_copy);
  }
  data.sync();
  volume_->sync_names();
}

}  // namespace belga::store
