// An open store: one index over a pager and a writer. This class decides what to commit and by
// which route; file/writer.hpp has the steps of a commit.
//
// States: open; closed; and, in a forked child, inherited. There every call fails, and nothing is
// written, unlocked or even destroyed.
#pragma once

#include "storage/process_mark.hpp"
#include "store/engine/batch.hpp"
#include "store/engine/commit_queue.hpp"
#include "store/engine/inspection.hpp"
#include "store/tree/bulk_builder.hpp"

namespace belga::store {

// A checkpoint is taken when either is reached. Together they bound the work of recovery.
struct CheckpointLimits {
  std::uint64_t log_bytes = std::uint64_t{128} << 20;
  std::uint64_t pages_read_by_writes = std::uint64_t{1} << 18;
};

inline storage::FileOptions file_options(const Options& options) {
  return {options.direct_io,
          options.io_uring ? storage::Transfers::through_ring : storage::Transfers::at_once};
}

class Engine : public std::enable_shared_from_this<Engine> {
 public:
  static std::shared_ptr<Engine> open(std::unique_ptr<storage::Volume> volume,
                                      const Options& options, const CheckpointLimits& limits = {});
  // Read-only, and without what is in the log.
  static std::shared_ptr<Engine> open_last_checkpoint(std::unique_ptr<storage::Volume> volume,
                                                      Options options);

  const storage::ProcessMark& owner() const { return owner_; }
  bool is_open() const { return tree_ != nullptr; }
  void require_open() const {
    if (!owner_.is_this_process() || !is_open()) throw_unusable();
  }
  Tree& tree() const {
    require_open();
    return *tree_;
  }
  Versions& versions() { return versions_; }

  void write(std::string_view batch);
  void bulk_load(const RecordSource& records);
  void sync();
  void checkpoint();
  void compact();
  void backup(std::unique_ptr<storage::Volume> copy);
  void close();

  // A checkpoint that also forgets every cached page.
  void empty_pool();
  Inspection inspect();
  // The same, but it reads even the pages that are cached.
  Inspection inspect_file();
  IoStats io_stats() const;
  const Options& options() const { return options_; }  // With the store's own index and page size.
  std::size_t frames() const { return tree().pages().pool().frames(); }
  bool is_direct() const;
  unsigned permissions() const;
  std::uint64_t file_bytes() const;
  std::uint64_t path_switches() const { return tree().path_switches(); }

 private:
  friend class Salvager;
  Engine(std::unique_ptr<storage::Volume> volume, const Options& options,
         const CheckpointLimits& limits);
  [[noreturn]] void throw_unusable() const;
  std::unique_lock<std::mutex> lock_out_writers();
  void require_writer() const;
  std::unique_lock<std::mutex> lock_for_writing();

  // In open.cpp.
  static std::shared_ptr<Engine> make(std::unique_ptr<storage::Volume> volume,
                                      const Options& options, const CheckpointLimits& limits);
  FoundHeader find_header(storage::Device& data);
  std::unique_ptr<storage::Device> counted(std::unique_ptr<storage::Device> device,
                                           std::size_t page_bytes);
  void attach(std::unique_ptr<storage::Device> counted_data, const FoundHeader& found);
  bool create(const RecordSource& records);
  void detach() noexcept;

  // In recovery.cpp.
  void recover(std::unique_ptr<storage::Device> data);
  void read_log(storage::Device& log, const std::function<void(std::string_view)>& use);
  void replay(std::string_view batch);
  void make_durable(storage::Device& data, const FoundHeader& found);

  // In commit.cpp.
  void apply(Draft& draft, std::string_view batch);
  void apply(Draft& draft, const Change& change);
  void commit(std::span<const std::string_view> batches);
  void try_commit(std::span<const std::string_view> batches);
  void commit(Draft& draft, Route route, std::span<const std::string_view> batches = {});
  void returning_space_on_failure(const std::function<void()>& write);

  // In bulk.cpp.
  void rebuild_from(std::uint32_t first_page);
  RecordSource all_records();

  storage::ProcessMark owner_;
  std::string name_;
  Options options_;
  CheckpointLimits limits_;
  Versions versions_{owner_.wiped_counter()};
  storage::IoTally page_tally_;
  storage::IoTally log_tally_;
  // These are null once it is closed.
  std::unique_ptr<storage::Volume> volume_;
  std::unique_ptr<Pager> pager_;
  std::unique_ptr<Journal> journal_;
  std::unique_ptr<Writer> writer_;
  std::unique_ptr<Tree> tree_;

  CommitQueue queue_;
  ChangeSorter sorter_;
  std::uint64_t pages_read_by_writes_ = 0;     // Since the log was last empty.
  std::optional<std::size_t> damaged_header_;  // As found, and not repaired.
  Engine* next_inherited_ = nullptr;
};

// A snapshot: keeps one version's pages from being reused.
class View {
 public:
  explicit View(std::shared_ptr<Engine> engine) : engine_(std::move(engine)) {
    engine_->versions().hold(hold_);
  }
  ~View() {
    if (engine_->owner().is_this_process()) engine_->versions().drop(hold_);
  }
  View(const View&) = delete;
  View& operator=(const View&) = delete;

  const std::shared_ptr<Engine>& engine() const { return engine_; }
  PageId root() const { return hold_.version().root; }

 private:
  std::shared_ptr<Engine> engine_;
  Versions::Hold hold_;
};

}  // namespace belga::store
