#include "store/admin/engine.hpp"

#include "store/adaptive/adaptive_index.hpp"
#include "store/belga/belga_index.hpp"
#include "store/btree/tree_codec.hpp"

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

// The part of the budget that the index keeps outside the pool: 1% for the advisor, and up to 3%
// of a small pool, which needs a larger sample of itself to tell one share from another.
std::size_t index_memory_bytes(const Options& options) {
  if (options.index != Index::adaptive) return 0;
  const std::size_t pages = options.memory_bytes / options.page_bytes;
  constexpr std::size_t small_pool_pages = 512;
  return pages * 44 + std::min(pages, small_pool_pages) * 80;
}

std::unique_ptr<Tree> make_index(const Options& options, const DataFile& file) {
  if (options.index == Index::belga) return std::make_unique<BelgaIndex>(file);
  if (options.index == Index::btree) return std::make_unique<BTree>(file.pager().pages());
  return std::make_unique<AdaptiveIndex>(file, index_memory_bytes(options));
}

}  // namespace

Engine::Engine(std::unique_ptr<storage::Volume> volume, const Options& options, Tuning tuning)
    : Readable(volume->name()),
      token_(storage::random_number() | 1),
      options_(options),
      tuning_(std::move(tuning)),
      volume_(std::move(volume)) {
  tuning_.log_bytes = std::min(tuning_.log_bytes, options.max_log_bytes);
}

// In a forked child, threads that no longer exist may hold its locks and be half-way through its
// lists. So there it is only put aside, where a leak checker can still see it.
std::shared_ptr<Engine> Engine::make(std::unique_ptr<storage::Volume> volume,
                                     const Options& options, const Tuning& tuning) {
  const auto dispose = [](Engine* engine) {
    if (engine->owner_.is_this_process()) return delete engine;
    static constinit std::atomic<Engine*> inherited = nullptr;
    engine->next_inherited_ = inherited.exchange(engine);
  };
  return {new Engine(std::move(volume), options, tuning), dispose};
}

Engine::Parts::Parts(Engine& engine, std::unique_ptr<storage::Device> data,
                     const FoundHeader& found)
    : pager(std::move(data), engine.page_tally_, std::make_unique<TreeCodec>(found.header.store_id),
            engine.options_.page_bytes,
            engine.options_.memory_bytes - index_memory_bytes(engine.options_), engine.versions_),
      file(pager, *engine.volume_, found, engine.options_.read_only),
      log(*engine.volume_, engine.log_tally_, engine.options_.sync, engine.tuning_.log_bytes),
      intake(log, file),
      tree(make_index(engine.options_, file)),
      catalog(*tree, engine.keys_, dictionary_bytes_for(engine.options_.memory_bytes)),
      upkeep(file, intake, *tree, engine.keys_, catalog, engine.options_.memory_bytes,
             engine.tuning_),
      pacer(upkeep, engine.options_.background, engine.tuning_),
      committer(engine, upkeep, pacer, engine.options_.sync) {
  if (!engine.options_.background) pager.pool().forbid_threads();
  log.restart(found.header);
  const Sequence last = engine.versions_.visible();
  engine.versions_.start_with({nullptr, std::make_shared<WriteBuffer>(engine.keys_), last});
  intake.adopt(file.backlog());
}

void Engine::attach(std::unique_ptr<storage::Device> counted_data, const FoundHeader& found) {
  options_.index = static_cast<Index>(found.header.index);
  options_.page_bytes = found.header.page_bytes;
  check_budget(options_.memory_bytes, options_.page_bytes);
  keys_ = KeySpace(found.header.escape_bytes);
  parts_ = std::make_unique<Parts>(*this, std::move(counted_data), found);
  tree_ = parts_->tree.get();
  catalog_ = &parts_->catalog;
}

void Engine::attach_read_only(std::unique_ptr<storage::Device> data) {
  FileHold hold(*volume_, [this, &file = *data] { return find_header(file); });
  attach(counted(std::move(data), hold.found().header.page_bytes), hold.found());
  mirror_ = std::make_unique<LogMirror>(std::move(hold), *this, parts_->upkeep,
                                        [this] { return open_scratch(); });
}

void Engine::detach() noexcept {
  if (parts_) parts_->pacer.stop();
  versions_.forget_pages();
  tree_ = nullptr;
  catalog_ = nullptr;
  mirror_.reset();
  parts_.reset();
}

std::unique_ptr<storage::Device> Engine::counted(std::unique_ptr<storage::Device> device,
                                                 std::size_t page_bytes) {
  return std::make_unique<storage::CountingDevice>(std::move(device), page_bytes, page_tally_);
}

// The page size is not known until the read is over.
FoundHeader Engine::find_header(storage::Device& data) {
  storage::IoTally bytes;
  storage::CountingDevice counter(data, 1, bytes);
  const FoundHeader found = read_header(counter, name_);
  page_tally_.reads += storage::divide_up<std::uint64_t>(bytes.reads, found.header.page_bytes);
  return found;
}

std::shared_ptr<ScratchSpace> Engine::open_scratch() {
  return std::make_shared<ScratchSpace>(counted(volume_->open_scratch(), options_.page_bytes));
}

IoStats Engine::io_stats() const {
  if (!owner_.is_this_process()) throw_unusable();
  const storage::IoCounts pages = page_tally_.counts();
  const storage::IoCounts logged = log_tally_.counts();
  return {pages.reads, pages.writes, logged.writes, pages.syncs + logged.syncs};
}

}  // namespace belga::store
