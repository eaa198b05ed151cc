// Opening, creating and closing a store.
#include <thread>

#include "storage/entropy.hpp"
#include "store/engine/engine.hpp"
#include "store/engine/indexes.hpp"
#include "store/engine/open_transaction.hpp"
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

Header new_header(const Options& options, std::uint64_t store_id) {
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
  header.escape_bytes = new_escape_bytes;
  header.store_id = store_id;
  return header;
}

}  // namespace

Engine::Engine(std::unique_ptr<storage::Volume> volume, const Options& options,
               const CheckpointLimits& limits)
    : token_(storage::random_number() | 1),
      name_(volume->name()),
      options_(options),
      limits_{std::min(limits.log_bytes, options.max_log_bytes), limits.pages_read_by_writes},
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

void Engine::open() {
  try {
    if (!options_.read_only) return open_or_create();
    open_last_checkpoint();
    const std::lock_guard lock(writer_->lock());
    catch_up();
    follower_->read_whole_log([this](std::string_view batch) { replay(batch); });
  } catch (...) {
    detach();
    throw;
  }
}

void Engine::open_or_create() {
  std::unique_ptr<storage::Device> data = open_data();
  if (!data && options_.create_if_missing) {
    if (create(Creation::for_use, [] { return std::nullopt; }, {})) return;
    data = open_data();  // Somebody else made it first.
  }
  if (!data) throw_no_store(name_);
  recover(std::move(data));
}

void Engine::open_last_checkpoint() {
  std::unique_ptr<storage::Device> data = open_data();
  if (!data) throw_no_store(name_);
  follow(std::move(data));
}

void Engine::waiting_for_lock(const std::function<void()>& take) const {
  const auto start = std::chrono::steady_clock::now();
  constexpr std::chrono::milliseconds longest_pause(20);
  for (std::chrono::milliseconds pause(1);; pause = std::min(2 * pause, longest_pause)) {
    try {
      return take();
    } catch (const Error& error) {
      const auto waited = std::chrono::duration_cast<std::chrono::milliseconds>(
          std::chrono::steady_clock::now() - start);
      if (error.code() != ErrorCode::locked || waited >= options_.lock_timeout) throw;
    }
    const storage::Uncancellable uncancellable;
    std::this_thread::sleep_for(pause);
  }
}

std::unique_ptr<storage::Device> Engine::open_data() {
  std::unique_ptr<storage::Device> data;
  waiting_for_lock([&] { data = volume_->open_data(!options_.read_only); });
  return data;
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
  journal_ = std::make_unique<Journal>(*volume_, log_tally_, options_.sync, limits_.log_bytes);
  writer_ = std::make_unique<Writer>(*pager_, *journal_, found, options_.read_only);
  if (!options_.read_only) writer_->after_restructuring([this] { free_replaced_pages(); });
  tree_ = make_index(options_.index, *writer_, index_bytes);
  keys_ = KeySpace(found.header.escape_bytes);
  catalog_ = std::make_unique<Catalog>(*tree_, keys_);
  compressor_ = std::make_unique<Compressor>(
      *tree_, keys_, *catalog_,
      [this](Draft& draft, std::string_view batch) { apply_in_order(draft, batch); });
}

// The file is complete and durable before it has a name. False if the name is taken by then.
bool Engine::create(Creation purpose, const RecordSource& stored_records, Catalogued catalogued) {
  const FoundHeader blank{new_header(options_, volume_->random_number()), std::nullopt};
  attach(counted(volume_->create_data(), options_.page_bytes), blank);
  {
    const std::lock_guard lock(writer_->lock());
    Draft draft(*writer_);
    draft.tree().catalogued = catalogued;
    build_tree(draft, tree_->directory(), stored_records);
    if (options_.compress) apply(draft, Catalog::compression(TableId::main, Dictionaries()));
    commit(draft, Route::checkpoint);
  }
  writer_->slots().trim();
  if (!volume_->publish_data()) {
    detach();
    return false;
  }
  try {
    // Btrfs forgets the contents of a file that was synced only while it had no name.
    pager_->device().sync();
    volume_->sync_names();
    if (purpose == Creation::of_backup) return true;
    journal_->start();
    if (journal_->accepts(false)) writer_->start_logging();
    journal_->forget_names();  // Programs often change a new file's mode before they write to it.
  } catch (...) {
    volume_->withdraw_data();
    failure_in(ErrorCode::io, [this] { journal_->remove(); });
    throw;
  }
  return true;
}

void Engine::close() {
  if (!owner_.is_this_process()) throw_unusable();
  if (!is_open()) return;
  if (transaction_ != nullptr) transaction_->abort();
  if (!options_.read_only) require_writer();
  const auto finish = [this] {
    detach();
    volume_.reset();
  };
  try {
    if (!options_.read_only) {
      const std::unique_lock lock = lock_for_writing();
      writer_->stop_logging();
      if (pager_->pages_written() > 0) shrink_files(Shrinking::fully);
      writer_->require_writable();
      journal_->remove();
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
  follower_.reset();
  compressor_.reset();
  catalog_.reset();
  tree_.reset();
  writer_.reset();
  journal_.reset();
  pager_.reset();
}

}  // namespace belga::store
