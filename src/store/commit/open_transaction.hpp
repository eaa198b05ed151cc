#pragma once

#include "store/commit/committer.hpp"
#include "store/read/view.hpp"

namespace belga::store {

// A batch that the user builds call by call, with the writer's lock. It reads its own writes from a
// private buffer, so aborting it costs nothing. One that outgrows the buffers goes on as a direct
// commit. A change that fails half-way aborts it.
//
// It may read commits that are appended and not yet synced, so it ends only after their sync.
class OpenTransaction final : public View {
 public:
  OpenTransaction(std::shared_ptr<Readable> store, Committer& committer,
                  std::optional<std::chrono::milliseconds> timeout = {});
  ~OpenTransaction() override { abort(); }

  const std::atomic<std::uint64_t>& changes() const override { return changes_; }
  Time now() const override { return moment_.time(); }

  void write(std::string_view batch);
  void bulk_load(TableId table, const RecordSource& records);
  TableId create_table(std::string_view name, const TableOptions& options);
  void drop_table(std::string_view name);
  void commit();
  void abort() noexcept;
  bool is_loading() const { return is_loading_; }
  RecordedBatch& recorded() { return recorded_; }

 private:
  Resolver::Learning turn_into_own(State& state) const override;
  Committer& writer() const { return direct_ ? committer_.sole_writer() : committer_; }
  void require_open() const;
  void require_changeable() const;
  template <typename Step>
  void or_abort(const Step& step);
  void require_tables(std::string_view batch);
  void sort_new_writes() const;
  void forget_writes() noexcept;
  void go_direct();
  void end() noexcept;

  Committer& committer_;
  bool is_open_ = true;
  bool is_loading_ = false;
  const char* fate_ = "has ended";
  Sequence last_commit_;  // It is the last that the transaction sees.
  Timekeeper::Moment moment_;
  std::string batch_;
  RecordedBatch recorded_;
  std::size_t weight_ = 0;
  TableId last_table_ = TableId::main;
  mutable std::optional<WriteBuffer> buffer_;
  mutable std::size_t sorted_bytes_ = 0;  // The buffer has so much of the batch.
  std::optional<Committer::Direct>& direct_;
  std::atomic<std::uint64_t> changes_{1};
};

}  // namespace belga::store
