// An open store: one index over a pager and a writer. This class decides what to commit and by
// which route; file/writer.hpp has the steps of a commit.
//
// States: open; closed; and, in a forked child, inherited. There every call fails, and nothing is
// written, unlocked or even destroyed.
#pragma once

#include "storage/overlay_device.hpp"
#include "storage/process_mark.hpp"
#include "store/engine/catalog.hpp"
#include "store/engine/checkpoint_policy.hpp"
#include "store/engine/commit_queue.hpp"
#include "store/engine/compressor.hpp"
#include "store/engine/count_memo.hpp"
#include "store/engine/follower.hpp"
#include "store/engine/inspection.hpp"
#include "store/tree/bulk_builder.hpp"

namespace belga::store {

inline storage::FileOptions file_options(const Options& options) {
  return {options.direct_io,
          options.io_uring ? storage::Transfers::through_ring : storage::Transfers::at_once};
}

class OpenTransaction;
class View;

class Engine : public std::enable_shared_from_this<Engine> {
 public:
  // The tables whose values a compaction packs anew, or with no dictionaries unpacks.
  using Recodings = std::map<TableId, std::optional<Dictionaries>>;

  static std::shared_ptr<Engine> make(std::unique_ptr<storage::Volume> volume,
                                      const Options& options, const CheckpointLimits& limits = {});
  void open();
  // For a read-only one, in the place of open(): without what is in the log.
  void open_last_checkpoint();

  const storage::ProcessMark& owner() const { return owner_; }
  std::uint64_t token() const { return token_; }  // Tells it from any other, and is not zero.
  bool is_open() const { return tree_ != nullptr; }
  void require_open() const {
    if (!owner_.is_this_process() || !is_open()) throw_unusable();
  }
  Tree& tree() const {
    require_open();
    return *tree_;
  }
  Versions& versions() { return versions_; }
  // These need it to be open.
  const KeySpace& keys() const { return keys_; }
  Catalog& catalog() const { return *catalog_; }
  CountMemo& counts() { return counts_; }
  void require_writer() const;
  [[noreturn]] void throw_no_table(std::string_view name) const;

  void write(std::string_view batch);
  void bulk_load(TableId table, const RecordSource& records);
  void sync();
  void checkpoint();
  void compact(const std::optional<CompactOptions>& options);
  void refresh();
  void backup(std::unique_ptr<storage::Volume> copy);
  void close();

  // A checkpoint that also forgets every cached page.
  void empty_pool();
  Inspection inspect(TableId table = TableId::main);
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
  friend class OpenTransaction;
  friend class Salvager;
  Engine(std::unique_ptr<storage::Volume> volume, const Options& options,
         const CheckpointLimits& limits);
  [[noreturn]] void throw_unusable() const;
  [[noreturn]] void throw_own_lock() const;
  [[noreturn]] static void throw_written_by_source();
  std::unique_lock<WriterLock> lock_out_writers();
  std::unique_lock<WriterLock> lock_for_writing();
  Inspection inspect_locked(TableId table, const FoundHeader* header);

  // In open.cpp.
  void open_or_create();
  void waiting_for_lock(const std::function<void()>& take) const;
  std::unique_ptr<storage::Device> open_data();
  FoundHeader find_header(storage::Device& data);
  std::unique_ptr<storage::Device> counted(std::unique_ptr<storage::Device> device,
                                           std::size_t page_bytes);
  void attach(std::unique_ptr<storage::Device> counted_data, const FoundHeader& found);
  enum class Creation { for_use, of_backup };
  bool create(Creation purpose, const RecordSource& stored_records, Catalogued catalogued);
  void detach() noexcept;

  // In recovery.cpp and step_up.cpp.
  storage::OverlayDevice& attach_overlaid(std::unique_ptr<storage::Device> counted_data,
                                          const FoundHeader& found);
  void follow(std::unique_ptr<storage::Device> data);
  void catch_up();
  void recover(std::unique_ptr<storage::Device> data);
  void replay(std::string_view batch);
  void make_durable(storage::Device& data, const FoundHeader& found);
  void step_up(const std::function<void()>& before_writing);

  // In commit.cpp.
  bool try_in_place(std::string_view batch);
  std::size_t fetch_for(Draft& draft, std::span<const Change> changes);
  void apply(Draft& draft, std::string_view batch);
  void apply_in_order(Draft& draft, std::string_view batch);
  void apply(Draft& draft, const Change& change);
  void commit(std::span<const std::string_view> batches);
  void try_commit(std::span<const std::string_view> batches);
  void commit(Draft& draft, Route route, std::span<const std::string_view> batches = {});
  void commit_within_limits(Draft& draft, std::span<const std::string_view> batches,
                            const storage::IoCounts& before);
  CommitLoad load_of(const TreeState& tree) const;
  void free_replaced_pages();
  void free_all_space();
  void return_space() noexcept;
  void returning_space_on_failure(const std::function<void()>& write);

  // In shrink.cpp. They follow a checkpoint.
  enum class Shrinking { with_slack, fully };
  void shrink_files(Shrinking how) noexcept;
  void move_last_pages();

  // In compact.cpp and bulk.cpp.
  Recodings plan_recodings(const CompactOptions& options);
  void rebuild_from(std::uint32_t first_page, const Recodings& recodings);
  std::shared_ptr<View> snapshot();
  void load(Draft& draft, TableId table, const RecordSource& records);

  storage::ProcessMark owner_;
  std::uint64_t token_;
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
  std::unique_ptr<Catalog> catalog_;
  std::unique_ptr<Compressor> compressor_;
  std::unique_ptr<Follower> follower_;  // Only if it is read-only.
  std::optional<Draft> open_draft_;     // These two only while a transaction is open.
  OpenTransaction* transaction_ = nullptr;

  KeySpace keys_;
  CountMemo counts_;
  CommitQueue queue_;
  ChangeSorter sorter_;
  std::uint64_t pages_read_by_writes_ = 0;  // Since the log was last empty.
  bool is_replaying_ = false;
  Engine* next_inherited_ = nullptr;
};

}  // namespace belga::store
