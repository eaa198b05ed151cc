// An open store: one index over a pager, and the log that makes commits durable.
//
// A commit builds its version in private, logs it, syncs, and only then publishes it, so a failure
// at any step leaves nothing behind, and readers never see what a crash could take back.
#pragma once

#include "store/batch.hpp"
#include "store/commit_queue.hpp"
#include "store/inspection.hpp"
#include "store/journal.hpp"
#include "store/tree/bulk_builder.hpp"

namespace belga::store {

// A checkpoint is taken when either is reached. Together they bound the work of recovery.
struct CheckpointLimits {
  std::uint64_t log_bytes = std::uint64_t{128} << 20;
  std::uint64_t pages_read_by_writes = std::uint64_t{1} << 18;
};

class Engine : public std::enable_shared_from_this<Engine> {
 public:
  static std::shared_ptr<Engine> open(std::unique_ptr<storage::Volume> volume,
                                      const Options& options, const CheckpointLimits& limits = {});
  Engine(std::unique_ptr<storage::Volume> volume, const Options& options,
         const CheckpointLimits& limits);

  bool is_open() const { return tree_ != nullptr; }
  void require_open() const {
    if (!is_open()) throw Error(ErrorCode::invalid_argument, "the store is closed");
  }
  Tree& tree() const {
    require_open();
    return *tree_;
  }
  Versions& versions() { return versions_; }

  void write(std::string_view batch);
  void bulk_load(const RecordSource& records);
  void sync();
  void compact();
  void backup(std::unique_ptr<storage::Volume> copy);
  void close();

  // Writes back every dirty page.
  void checkpoint();
  // A checkpoint that also forgets every cached page.
  void empty_pool();
  Inspection inspect();
  IoStats io_stats() const;
  const Options& options() const { return options_; }  // With the store's own index and page size.
  std::size_t frames() const { return tree().pages().pool().frames(); }
  bool is_direct() const;
  unsigned permissions() const { return volume_->permissions(); }
  std::uint64_t file_bytes() const;
  std::uint64_t path_switches() const { return tree().path_switches(); }

 private:
  // In engine_open.cpp.
  void attach(std::unique_ptr<storage::Device> device, const FoundHeader& found);
  bool create(const RecordSource& records);
  void make_durable(const FoundHeader& found);
  void recover(const FoundHeader& found);
  void detach();

  void require_writer() const;
  std::unique_lock<std::mutex> lock_for_writing();
  void apply(Transaction& transaction, std::string_view batch);
  void apply(Transaction& transaction, const Change& change);
  void commit(std::span<const std::string_view> batches);
  void try_commit(std::span<const std::string_view> batches);
  void returning_space_on_failure(const std::function<void()>& write);
  void commit_by_checkpoint(Transaction& transaction);
  bool needs_checkpoint() const;
  void checkpoint_locked();
  void rebuild_from(std::uint32_t first_page);
  RecordSource all_records();

  std::unique_ptr<storage::Volume> volume_;
  Options options_;
  CheckpointLimits limits_;
  Versions versions_;
  std::unique_ptr<Pager> pager_;
  std::unique_ptr<Journal> journal_;
  std::unique_ptr<Tree> tree_;
  CommitQueue queue_;
  ChangeSorter sorter_;
  std::uint64_t pages_read_by_writes_ = 0;
  IoStats detached_stats_;  // Of reading the header, and of everything once closed.
};

// A snapshot: keeps one version's pages from being reused.
class View {
 public:
  explicit View(std::shared_ptr<Engine> engine)
      : engine_(std::move(engine)), version_(engine_->versions().hold_snapshot()) {}
  ~View() { engine_->versions().drop_snapshot(version_.generation); }
  View(const View&) = delete;
  View& operator=(const View&) = delete;

  const std::shared_ptr<Engine>& engine() const { return engine_; }
  PageId root() const { return version_.root; }

 private:
  std::shared_ptr<Engine> engine_;
  Version version_;
};

}  // namespace belga::store
