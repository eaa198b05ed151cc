#include "store/admin/engine.hpp"

#include "store/adaptive/adaptive_index.hpp"
#include "store/admin/shared_writer.hpp"
#include "store/belga/belga_index.hpp"
#include "store/btree/tree_codec.hpp"

namespace belga::store {
namespace {

// A takeover has the other half of a shared writer's budget.
std::size_t engines_for(const Options& options) {
  return options.shared_writers && !options.read_only ? 2 : 1;
}

std::unique_ptr<Tree> make_index(Index index, const DataFile& file, std::size_t own_bytes) {
  if (index == Index::belga) return std::make_unique<BelgaIndex>(file);
  if (index == Index::btree) return std::make_unique<BTree>(file.pager().pages());
  return std::make_unique<AdaptiveIndex>(file, own_bytes);
}

}  // namespace

void check_budget(const Options& options) {
  const std::size_t least_pages = 16 * engines_for(options);
  if (options.memory_bytes >= least_pages * options.page_bytes) return;
  throw Error(ErrorCode::invalid_argument,
              "a memory budget of " + std::to_string(options.memory_bytes) +
                  " bytes is too small; use at least " +
                  std::to_string(least_pages * options.page_bytes >> 10) + " KiB, which is " +
                  std::to_string(least_pages) + " pages");
}

Engine::Engine(std::shared_ptr<storage::Volume> volume, const Options& options, Tuning tuning,
               std::shared_ptr<Instruments> instruments, bool is_shared)
    : Readable(volume->name(), std::move(instruments), is_shared),
      token_(storage::random_number() | 1),
      options_(options),
      tuning_(std::move(tuning)),
      volume_(std::move(volume)) {
  tuning_.log_bytes = std::min(tuning_.log_bytes, options.max_log_bytes);
}

Engine::~Engine() { detach(); }

// In a forked child, threads that no longer exist may hold its locks and be half-way through its
// lists. So there it is only put aside, where a leak checker can still see it.
std::shared_ptr<Engine> Engine::own(Engine* engine) {
  const auto dispose = [](Engine* owned) {
    if (owned->owner_.is_this_process()) return delete owned;
    static constinit std::atomic<Engine*> inherited = nullptr;
    owned->next_inherited_ = inherited.exchange(owned);
  };
  return {engine, dispose};
}

std::shared_ptr<Engine> Engine::make(std::unique_ptr<storage::Volume> volume,
                                     const Options& options, const Tuning& tuning) {
  return own(new Engine(std::move(volume), options, tuning,
                        std::make_shared<Instruments>(tuning.clock), engines_for(options) > 1));
}

std::shared_ptr<Engine> Engine::make_for_takeover(const Engine& shared,
                                                  std::shared_ptr<storage::Volume> volume) {
  Options options = shared.options_;
  options.sync = options.background = false;
  return own(new Engine(std::move(volume), options, shared.tuning_, shared.instruments_, false));
}

std::size_t Engine::budget_bytes() const { return options_.memory_bytes / engines_for(options_); }

// The advisor gets 1%, and up to 3% of a small pool, which needs a larger sample of itself to tell
// one share from another.
std::size_t Engine::index_memory_bytes() const {
  if (options_.index != Index::adaptive) return 0;
  const std::size_t pages = budget_bytes() / options_.page_bytes;
  constexpr std::size_t small_pool_pages = 512;
  return pages * 44 + std::min(pages, small_pool_pages) * 80;
}

Engine::Parts::Parts(Engine& engine, std::unique_ptr<storage::Device> data,
                     const FoundHeader& found)
    : pager(std::move(data), engine.meters().pages,
            std::make_unique<TreeCodec>(found.header.store_id), engine.options_.page_bytes,
            engine.budget_bytes() - engine.index_memory_bytes(), engine.versions_),
      file(pager, *engine.volume_, found, engine.follows_log()),
      log(*engine.volume_, engine.meters().log, engine.options_.sync, engine.tuning_.log_bytes),
      intake(log, file),
      tree(make_index(engine.options_.index, file, engine.index_memory_bytes())),
      catalog(*tree, engine.keys_, dictionary_bytes_for(engine.budget_bytes())),
      upkeep(engine, file, intake, *tree, catalog, engine.budget_bytes(), engine.tuning_),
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
  check_budget(options_);
  keys_ = KeySpace(found.header.escape_bytes);
  parts_ = std::make_unique<Parts>(*this, std::move(counted_data), found);
  tree_ = parts_->tree.get();
  catalog_ = &parts_->catalog;
}

void Engine::attach_read_only(std::unique_ptr<storage::Device> data) {
  FileHold hold(*volume_, [this, &file = *data] { return find_header(file); });
  attach(counted(std::move(data), hold.found().header.page_bytes), hold.found());
  mirror_ = std::make_unique<LogMirror>(
      std::move(hold), *this, parts_->upkeep, [this] { return open_scratch(); },
      is_shared_ && options_.sync ? &shared_ban_ : nullptr);
}

SharedWriter& Engine::make_shared_writer() {
  return *(shared_writer_ = std::make_unique<SharedWriter>(*this));
}

void Engine::begin_visit() {
  require_open();
  lease_.begin_visit();
}

void Engine::end_visit() noexcept {
  if (owner_.is_this_process()) lease_.end_visit();
}

void Engine::detach() noexcept {
  lease_.stop();
  if (parts_) parts_->pacer.stop();
  shared_writer_.reset();
  versions_.forget_pages();
  tree_ = nullptr;
  catalog_ = nullptr;
  mirror_.reset();
  parts_.reset();
}

std::unique_ptr<storage::Device> Engine::counted(std::unique_ptr<storage::Device> device,
                                                 std::size_t page_bytes) {
  return std::make_unique<storage::CountingDevice>(std::move(device), page_bytes, meters().pages);
}

// The page size is not known until the read is over.
FoundHeader Engine::find_header(storage::Device& data) {
  storage::IoTally bytes;
  storage::CountingDevice counter(data, 1, bytes);
  const FoundHeader found = read_header(counter, name_);
  meters().pages.reads += storage::divide_up<std::uint64_t>(bytes.reads, found.header.page_bytes);
  return found;
}

std::shared_ptr<ScratchSpace> Engine::open_scratch() {
  return std::make_shared<ScratchSpace>(counted(volume_->open_scratch(), options_.page_bytes));
}

IoStats Engine::io_stats() const {
  if (!owner_.is_this_process()) throw_unusable();
  const storage::IoCounts pages = meters().pages.counts();
  const storage::IoCounts logged = meters().log.counts();
  return {pages.reads, pages.writes, logged.writes, pages.syncs + logged.syncs};
}

}  // namespace belga::store
