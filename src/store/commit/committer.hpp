// The path of a commit: it is checked, appended to the log and the write buffer, and synced. It
// holds the writer's lock only until it is appended, so commits of many threads share a sync.
#pragma once

#include "store/commit/direct_commit.hpp"
#include "store/commit/writer_lock.hpp"
#include "store/read/readable.hpp"
#include "store/upkeep/pacer.hpp"

namespace belga::store {

class OpenTransaction;

class Committer {
 public:
  Committer(Readable& store, Upkeep& upkeep, Pacer& pacer, bool syncs_each)
      : store_(store), upkeep_(upkeep), pacer_(pacer), syncs_each_(syncs_each) {}

  // Commits then go through them, although the store's own file is read-only.
  void share_with(OtherWriters& others) { lock_.share_with(others); }

  // Throws if this thread may not write now.
  void require_may_write() const;
  // Waits for the writers before it, and fails with `locked` if that takes too long.
  std::unique_lock<WriterLock> take_turn(std::optional<std::chrono::milliseconds> timeout = {},
                                         TurnKind kind = TurnKind::reading);
  // The same for a caller that will not write, and so may go on when writing is banned.
  std::unique_lock<WriterLock> lock_out_writers();
  // The one that may change the tree in this turn. It is this, unless the store is shared.
  Committer& sole_writer() { return is_shared() ? lock_.others()->take_over() : *this; }
  Readable& store() const { return store_; }
  [[noreturn]] static void throw_written_by_source();

  void write(std::string_view batch);
  void bulk_load(TableId table, const RecordSource& records);
  void sync();
  void abort_open_transaction() noexcept;

 private:
  friend class OpenTransaction;

  struct Direct {
    Direct(Upkeep& upkeep, const KeySpace& keys) : pause(upkeep), commit(upkeep, keys) {}

    Upkeep::Pause pause;
    DirectCommit commit;
  };

  bool is_shared() const { return lock_.others() != nullptr; }
  bool wait_for_turn(storage::Turns::Deadline deadline, TurnKind kind,
                     std::unique_lock<WriterLock>& turn);
  // The last commit that a writer must see, which may still await its sync.
  Sequence last_commit() const;
  void require_tables(const State& state, std::string_view batch) const;
  bool can_buffer(std::size_t batch_bytes, std::size_t weight) const;
  Sequence append(std::string_view batch, const BatchSize& size);
  void commit_directly(std::string_view batch, Shrinking shrinking);
  void acknowledge(Sequence sequence);

  Readable& store_;
  Upkeep& upkeep_;
  Pacer& pacer_;
  bool syncs_each_;
  alignas(storage::cache_line_bytes) WriterLock lock_;
  OpenTransaction* transaction_ = nullptr;  // It is the one that has the lock, if any has.
  // That transaction's direct commit is kept here, because a forked child must not undo it.
  std::optional<Direct> direct_;
};

}  // namespace belga::store
