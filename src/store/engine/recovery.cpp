// Opening a store that exists. The log is replayed over the file without changing it, and only
// then does a writer make the result its own. So an open that fails has changed nothing.
#include "storage/log.hpp"
#include "store/engine/engine.hpp"
#include "store/engine/hidden_log.hpp"

namespace belga::store {
namespace {

// Holding a page back costs it a second write and a read. A replay that evicts more than this goes
// on in the file's free pages, once the whole log is known to be sound.
constexpr std::uint64_t most_held_back_bytes = std::uint64_t{4} << 20;

void give_up_damaged_pages(Tree& tree, Draft& draft, const KeySpace& keys, const Change& change) {
  if (change.kind == Change::Kind::put || change.kind == Change::Kind::erase) {
    return tree.give_up_if_damaged(draft, {keys.stored(change.table, change.key)});
  }
  const Range range = keys.stored(change.table, change.range());
  if (range.to && *range.to <= range.from) return;
  if (range.to) tree.give_up_if_damaged(draft, {*range.to, Target::Side::before});
  tree.give_up_if_damaged(draft, {range.from});
}

void require_well_formed(std::string_view batch) {
  while (!batch.empty()) take_change(batch);
}

}  // namespace

storage::OverlayDevice& Engine::attach_overlaid(std::unique_ptr<storage::Device> counted_data,
                                                const FoundHeader& found) {
  const std::size_t page_bytes = found.header.page_bytes;
  auto owned = std::make_unique<storage::OverlayDevice>(
      std::move(counted_data), page_bytes, options_.read_only ? first_private_page : 0,
      [this, page_bytes] { return counted(volume_->open_scratch(), page_bytes); });
  storage::OverlayDevice& overlay = *owned;
  attach(std::move(owned), found);
  return overlay;
}

void Engine::follow(std::unique_ptr<storage::Device> data) {
  follower_ =
      std::make_unique<Follower>(*volume_, [this, &file = *data] { return find_header(file); });
  const FoundHeader& found = follower_->found();
  attach_overlaid(counted(std::move(data), found.header.page_bytes), found);
}

void Engine::catch_up() {
  const auto adopt = [this] {
    const Header& header = follower_->found().header;
    TreeState tree = header.tree();
    catalog_->begin_epoch(tree);
    writer_->rebase(header, tree);
  };
  follower_->catch_up(*writer_, adopt, [this](std::string_view batch) { replay(batch); });
  writer_->reclaim();
  tree_->committed();
}

void Engine::refresh() {
  require_open();
  if (!follower_) return;
  const std::unique_lock lock = lock_out_writers();
  catch_up();
}

void Engine::recover(std::unique_ptr<storage::Device> data) {
  FoundHeader found = find_header(*data);
  if (found.header.version == 1) {
    waiting_for_lock([this] { volume_->sharing().be_alone(); });
    found = find_header(*data);
  }
  data = counted(std::move(data), found.header.page_bytes);
  storage::Device& file = *data;
  const std::uint64_t old_bytes = file.size();
  storage::OverlayDevice& overlay = attach_overlaid(std::move(data), found);
  const std::lock_guard lock(writer_->lock());

  std::unique_ptr<storage::Device> log = volume_->open_log();
  FoundLog found_log = log ? FoundLog::without_records : FoundLog::none;
  const bool was_left_open = log || found.header.is_logging != 0;
  if (was_left_open) writer_->skip_generations(volume_->random_number() % link_layout::stamps);
  if (log && log->size() == 0) log.reset();
  if (log) storage::log(LogLevel::info, {"recovering ", name_, " from its log"});
  const auto read_whole_log = [&](const std::function<void(std::string_view)>& use) {
    if (!log) return;
    storage::LogPosition position(found.header.log_salt());
    storage::read_log(*log, position, use, UINT64_MAX, Follower::joined_bytes);
    storage::require_log_ends(*log, position, name_ + "-wal");
    if (position.offset > 0) found_log = FoundLog::with_records;
  };
  bool is_writing = false;
  const auto begin_writing = [&] {
    if (!std::exchange(is_writing, true)) make_durable(file, found);
  };
  overlay.write_through_beyond(most_held_back_bytes, [&] {
    read_whole_log(require_well_formed);
    begin_writing();
  });
  const auto write_through = [&] {
    begin_writing();
    overlay.write_through();
  };
  try {
    read_whole_log([this](std::string_view batch) { replay(batch); });
    if (const auto hidden = hidden_log(*volume_, found.header, found_log, false))
      throw Error(*hidden);
    if (found.header.version == 1) {
      step_up(write_through);
    } else {
      write_through();
      // Even with nothing replayed. The new salt disowns any records beyond the log's end, and a
      // header whose sync failed is replaced before the pages that its old bytes name are reused.
      // For format 2 it is also the step up.
      if (was_left_open || found.odd_copy || found.header.version < format_version)
        writer_->checkpoint(true);
    }
  } catch (...) {
    if (is_writing && !writer_->refuses_writes() && file.size() > old_bytes) file.resize(old_bytes);
    throw;
  }
  tree_->committed();
  log.reset();
  journal_->start();
  volume_->sharing().admit_readers();
}

// A logged write was acknowledged, so it is kept even if its leaf or a run over it cannot be read.
void Engine::replay(std::string_view batch) {
  const auto attempt = [&](bool around_damage) {
    Draft draft(*writer_);
    for (std::string_view left = batch; around_damage && !left.empty();) {
      give_up_damaged_pages(*tree_, draft, keys_, take_change(left));
    }
    apply(draft, batch);
    writer_->commit(draft, Route::none, Records::changed);
  };
  if (batch.size() > Follower::joined_bytes / 2) tree_->expect_a_long_replay();
  is_replaying_ = true;
  if (damage_in([&] { attempt(false); })) attempt(true);
  is_replaying_ = false;
}

// What a killed writer left, or a fresh copy of the file, is visible but may not be on the disk.
void Engine::make_durable(storage::Device& data, const FoundHeader& found) {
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
  volume_->sync_names();
}

}  // namespace belga::store
