// Opening, creating and closing a store.
#include "storage/entropy.hpp"
#include "store/engine/engine.hpp"
#include "store/engine/indexes.hpp"
#include "store/tree/tree_codec.hpp"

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

[[noreturn]] void throw_no_store(const std::string& name) {
  throw Error(ErrorCode::not_found, "there is no store at " + name);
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
  Header header;
  header.page_bytes = options.page_bytes;
  header.index = static_cast<std::uint32_t>(options.index);
  header.store_id = storage::random_number();
  return header;
}

}  // namespace

Engine::Engine(std::unique_ptr<storage::Volume> volume, const Options& options,
               const CheckpointLimits& limits)
    : name_(volume->name()),
      options_(options),
      limits_(limits),
      volume_(std::move(volume)),
      queue_([this](std::span<const std::string_view> batches) { commit(batches); }) {}

// In a forked child, threads that no longer exist may hold its locks and be half-way through its
// lists. So there it is only put aside, where a leak checker can still see it.
std::shared_ptr<Engine> Engine::make(std::unique_ptr<storage::Volume> volume,
                                     const Options& options, const CheckpointLimits& limits) {
  const auto dispose = [](Engine* engine) {
    if (engine->owner_.is_this_process()) return delete engine;
    static constinit std::atomic<Engine*> inherited = nullptr;
    engine->next_inherited_ = inherited.exchange(engine);
  };
  return {new Engine(std::move(volume), options, limits), dispose};
}

std::shared_ptr<Engine> Engine::open(std::unique_ptr<storage::Volume> volume,
                                     const Options& options, const CheckpointLimits& limits) {
  std::shared_ptr<Engine> engine = make(std::move(volume), options, limits);
  std::unique_ptr<storage::Device> data = engine->volume_->open_data(!options.read_only);
  if (!data && options.create_if_missing && !options.read_only) {
    if (engine->create([] { return std::nullopt; })) {
      engine->journal_->start();
      return engine;
    }
    data = engine->volume_->open_data(true);  // Somebody else made it first.
  }
  if (!data) throw_no_store(engine->name_);
  engine->recover(std::move(data));
  return engine;
}

std::shared_ptr<Engine> Engine::open_last_checkpoint(std::unique_ptr<storage::Volume> volume,
                                                     Options options) {
  options.read_only = true;
  std::shared_ptr<Engine> engine = make(std::move(volume), options, {});
  std::unique_ptr<storage::Device> data = engine->volume_->open_data(false);
  if (!data) throw_no_store(engine->name_);
  const FoundHeader found = engine->find_header(*data);
  engine->attach(engine->counted(std::move(data), found.header.page_bytes), found);
  return engine;
}

// The page size is not known until the read is over.
FoundHeader Engine::find_header(storage::Device& data) {
  storage::IoTally bytes;
  storage::CountingDevice counter(data, 1, bytes);
  const FoundHeader found = read_header(counter, name_);
  page_tally_.reads += storage::divide_up<std::uint64_t>(bytes.reads, found.header.page_bytes);
  return found;
}

std::unique_ptr<storage::Device> Engine::counted(std::unique_ptr<storage::Device> device,
                                                 std::size_t page_bytes) {
  return std::make_unique<storage::CountingDevice>(std::move(device), page_bytes, page_tally_);
}

void Engine::attach(std::unique_ptr<storage::Device> counted_data, const FoundHeader& found) {
  options_.index = static_cast<Index>(found.header.index);
  options_.page_bytes = found.header.page_bytes;
  check_budget(options_.memory_bytes, options_.page_bytes);
  const std::size_t index_bytes = index_memory_bytes(options_);
  pager_ = std::make_unique<Pager>(
      std::move(counted_data), page_tally_, std::make_unique<TreeCodec>(found.header.store_id),
      options_.page_bytes, options_.memory_bytes - index_bytes, versions_);
  journal_ = std::make_unique<Journal>(*volume_, log_tally_, options_.sync);
  writer_ = std::make_unique<Writer>(*pager_, *journal_, found, options_.read_only);
  tree_ = make_index(options_.index, *writer_, index_bytes);
}

// The file is complete and durable before it has a name. False if the name is taken by then.
bool Engine::create(const RecordSource& records) {
  const FoundHeader blank{new_header(options_), std::nullopt};
  attach(counted(volume_->create_data(), options_.page_bytes), blank);
  {
    Draft draft(*writer_);
    build_tree(draft, tree_->directory(), records);
    commit(draft, Route::checkpoint);
  }
  writer_->slots().trim();
  if (!volume_->publish_data()) {
    detach();
    return false;
  }
  try {
    volume_->sync_names();
  } catch (...) {
    volume_->withdraw_data();
    throw;
  }
  return true;
}

void Engine::close() {
  if (!owner_.is_this_process()) throw_unusable();
  if (!is_open()) return;
  if (!options_.read_only) require_writer();
  const auto finish = [this] {
    detach();
    volume_.reset();
  };
  try {
    if (!options_.read_only) {
      const std::unique_lock lock = lock_for_writing();
      writer_->checkpoint();
      journal_->remove();
      if (pager_->has_written()) writer_->slots().trim();
    }
  } catch (...) {
    if (volume_->pairing() == storage::Pairing::data_removed) journal_->remove();
    finish();
    throw;
  }
  finish();
}

void Engine::detach() noexcept {
  versions_.forget_pages();
  tree_.reset();
  writer_.reset();
  journal_.reset();
  pager_.reset();
}

}  // namespace belga::store
