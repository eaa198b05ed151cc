// Opening, creating, recovering and closing a store.
#include <random>

#include "storage/log.hpp"
#include "storage/overlay_device.hpp"
#include "store/engine.hpp"
#include "store/indexes.hpp"

namespace belga::store {
namespace {

void check_budget(std::size_t memory_bytes, std::size_t page_bytes) {
  constexpr std::size_t min_pages = 16;
  if (memory_bytes >= min_pages * page_bytes) return;
  throw Error(ErrorCode::invalid_argument, "a memory budget of " + std::to_string(memory_bytes) +
                                               " bytes is too small; use at least " +
                                               std::to_string(min_pages * page_bytes >> 10) +
                                               " KiB, which is 16 pages");
}

Header new_header(const Options& options) {
  if (!valid_page_bytes(options.page_bytes)) {
    throw Error(ErrorCode::invalid_argument, "a page size of " +
                                                 std::to_string(options.page_bytes) +
                                                 " bytes is not possible; use 4, 8, 16 or 32 KiB");
  }
  if (options.index < Index::btree || options.index > Index::adaptive) {
    throw Error(ErrorCode::invalid_argument, "no such index; use btree, belga or adaptive");
  }
  std::random_device entropy;
  Header header;
  header.page_bytes = options.page_bytes;
  header.index = static_cast<std::uint32_t>(options.index);
  header.store_id = std::uint64_t{entropy()} << 32 | entropy();
  return header;
}

}  // namespace

Engine::Engine(std::unique_ptr<storage::Volume> volume, const Options& options,
               const CheckpointLimits& limits)
    : volume_(std::move(volume)),
      options_(options),
      limits_(limits),
      queue_([this](std::span<const std::string_view> batches) { commit(batches); }) {}

std::shared_ptr<Engine> Engine::open(std::unique_ptr<storage::Volume> volume,
                                     const Options& options, const CheckpointLimits& limits) {
  auto engine = std::make_shared<Engine>(std::move(volume), options, limits);
  storage::Volume& files = *engine->volume_;
  std::unique_ptr<storage::Device> device = files.open_data(!options.read_only);
  if (!device && options.create_if_missing && !options.read_only) {
    if (engine->create([] { return std::nullopt; })) return engine;
    device = files.open_data(true);  // Somebody else made it first.
  }
  if (!device) throw Error(ErrorCode::not_found, "there is no store at " + files.name());

  storage::CountingDevice counter(*device, header_bytes);
  const FoundHeader found = read_header(counter, files.name());
  engine->detached_stats_.page_reads += storage::divide_up<std::uint64_t>(
      counter.counts().reads * header_bytes, found.header.page_bytes);
  if (options.read_only) {
    device = std::make_unique<storage::OverlayDevice>(std::move(device), found.header.page_bytes,
                                                      [&files] { return files.open_scratch(); });
  }
  engine->attach(std::move(device), found);
  engine->recover(found);
  return engine;
}

void Engine::attach(std::unique_ptr<storage::Device> device, const FoundHeader& found) {
  options_.index = static_cast<Index>(found.header.index);
  options_.page_bytes = found.header.page_bytes;
  check_budget(options_.memory_bytes, options_.page_bytes);
  const std::size_t index_bytes = index_memory_bytes(options_);
  pager_ = std::make_unique<Pager>(std::move(device), found, options_.memory_bytes - index_bytes,
                                   options_.read_only, versions_);
  journal_ = std::make_unique<Journal>(*volume_, *pager_, options_.sync);
  tree_ = make_index(options_.index, *pager_, index_bytes);
}

// The file is complete and durable before it has a name. False if the name is taken by then.
bool Engine::create(const RecordSource& records) {
  const FoundHeader blank{new_header(options_), std::nullopt};
  attach(volume_->create_data(), blank);
  {
    Transaction transaction(*pager_);
    build_tree(transaction, tree_->directory(), records);
    commit_by_checkpoint(transaction);
  }
  pager_->slots().trim();
  if (!volume_->publish_data()) {
    detach();
    return false;
  }
  volume_->remove_log();  // Of an earlier store by this name.
  volume_->sync_names();
  return true;
}

// What a killed writer left, or a fresh copy of the file, is visible but may not be on the disk.
void Engine::make_durable(const FoundHeader& found) {
  // If the newer header's sync failed, the kernel will not write it until it is written again.
  if (found.odd_copy && !found.odd_copy_damaged) {
    write_header(pager_->device(), found.header, 1 - *found.odd_copy);
  }
  pager_->device().sync();
  volume_->sync_names();
}

void Engine::recover(const FoundHeader& found) {
  const std::unique_ptr<storage::Device> log = volume_->open_log();
  const bool must_repair = !options_.read_only && (log || found.odd_copy);
  if (!options_.read_only) make_durable(found);
  if (log) {
    storage::log(LogLevel::info, "recovering " + volume_->name() + " from its log");
    storage::replay_log(*log, pager_->header().log_salt(), volume_->name() + "-wal",
                        [this](std::string_view batch) {
                          Transaction transaction(*pager_);
                          apply(transaction, batch);
                          transaction.commit(Records::changed);
                        });
  }
  if (must_repair) {
    // Even with nothing replayed: the new salt disowns any records beyond the log's end.
    pager_->checkpoint();
    volume_->remove_log();
  }
  tree_->committed();
}

void Engine::backup(std::unique_ptr<storage::Volume> copy) {
  const std::string name = copy->name();
  const auto refuse = [&] { return Error(ErrorCode::invalid_argument, name + " already exists"); };
  const RecordSource records = all_records();
  if (copy->has_data()) throw refuse();
  Options options = options_;
  options.read_only = false;
  options.memory_bytes = std::min<std::size_t>(options.memory_bytes, std::size_t{4} << 20);
  Engine target(std::move(copy), options, limits_);
  if (!target.create(records)) throw refuse();
}

void Engine::close() {
  if (!is_open()) return;
  if (!options_.read_only) require_writer();
  try {
    if (!options_.read_only) {
      const std::unique_lock lock = lock_for_writing();
      checkpoint_locked();
      journal_->remove();
      if (pager_->has_written()) pager_->slots().trim();
    }
  } catch (...) {
    detach();
    throw;
  }
  detach();
}

void Engine::detach() {
  detached_stats_ = io_stats();
  versions_.count_change();  // Sends every cursor to its slow path, which notices.
  tree_.reset();
  journal_.reset();
  pager_.reset();
}

}  // namespace belga::store
