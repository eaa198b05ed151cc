// The writing side of an open data file. It commits drafts, and takes checkpoints.
//
// Committing a draft shows it to readers, and writes nothing. A checkpoint has three steps:
//
//   Prepare   The dirty pages, the saved writes and the bitmaps are written to places that nothing
//             refers to. Anything may fail here, because no recovery can see any of it.
//   Persist   The file is synced, and then each header is written and synced.
//   Adopt     The pages of the checkpoint before become free. This cannot fail.
//
// A read-only store has a DataFile too. Its drafts only adapt the index, in private pages.
//
// Invariants:
//  1. Only the holder of the lock has a draft, and only one.
//  2. No page of the last checkpoint is overwritten before both headers name a later one.
//  3. A header is written only after all pages that it leads to are synced, and only while the
//     other header is whole and synced.
//  4. No draft begins between preparing a checkpoint and finishing it, or once writing is banned.
//  5. A checkpoint of what is already committed allocates nothing, so closing needs no memory.
#pragma once

#include "storage/fair_lock.hpp"
#include "store/file/overwrite_watch.hpp"
#include "store/file/pager.hpp"
#include "store/file/private_slots.hpp"
#include "store/file/saved_writes.hpp"
#include "store/file/write_ban.hpp"

namespace belga::store {

class Draft;

// What a header says about the log.
struct LogStart {
  storage::LogPosition position;
  bool is_logging;
};

class DataFile {
 public:
  DataFile(Pager& pager, storage::Volume& volume, const FoundHeader& found, bool read_only);

  // Any thread may call these.
  Pager& pager() const { return pager_; }
  storage::Volume& volume() const { return volume_; }
  bool read_only() const { return read_only_; }
  WriteBan& ban() { return ban_; }
  bool may_be_overwritten() { return watch_.has_doubts(slots_.file_bytes()); }

  // Everything below needs this lock, which is upkeep's.
  storage::FairLock& lock() { return lock_; }

  const Header& header() const { return header_; }
  const TreeState& tree() const { return tree_; }
  Generation generation() const { return generation_; }
  Version version() const { return tree_.version(generation_); }
  const Backlog& backlog() const { return pager_.versions().backlog(); }
  SlotMap& slots() { return slots_; }  // It is not for a read-only store.
  SavedWrites& saved_writes() { return saved_writes_; }
  // The pages that should be in use. A read-only store needs the checkpoint's bitmaps for that.
  void for_each_live(const std::function<void(PageId)>& visit);

  // Fails with disk_full if the draft adds pages, and would leave too few for erasing any.
  void leave_room_for_erases(const Draft& draft);
  // Has this many pages in the reserve of the saved writes, on the same terms.
  void reserve(std::size_t pages);
  void commit(Draft& draft, Records records = Records::unchanged) noexcept;
  // For a read-only store: commits a later checkpoint's tree in the place of its own.
  void rebase(const Header& header, const TreeState& tree, Backlog backlog);
  // Leaves out generations that a crashed writer may have put on pages.
  void skip_generations(std::uint32_t pairs) { next_generation_ += 2 * Generation{pairs}; }

  // The checkpoint is of the draft if there is one, which must then be committed.
  void prepare_checkpoint(const Draft* draft, const LogStart& log, const WritesToSave& writes);
  bool is_checkpointing() const { return is_checkpointing_; }
  void finish_checkpoint();
  // The headers from now on have this escape. See KeySpace.
  void set_escape_bytes(std::size_t bytes) { escape_bytes_ = bytes; }
  // Writes a header that names the same pages as the last, and so needs no flush.
  void renew_header(const LogStart& log);
  void require_own_file(OverwriteWatch::Look look);

  // Sends the pages written so far to the disk, so that the next checkpoint need not wait for them.
  void sync_ahead();
  std::uint64_t unsynced_pages() const { return pager_.pages_written() - pages_synced_; }
  // How many were written for it, since the one before.
  std::uint64_t pages_of_last_checkpoint() const { return pages_of_last_checkpoint_; }

  // Frees the pages that no reader can reach any more.
  void reclaim() noexcept { release(pager_.versions().collect()); }
  // The same, once the lookups that are under way have finished.
  void reclaim_after_readers() noexcept;

 private:
  friend class Draft;

  void leave_room_for_erases(std::uint64_t used_pages);
  Header& prepare_header(const LogStart& log);
  void sync_pages();
  void write_headers();
  void release(Extent extent) noexcept;
  void release(RetiredList pages) noexcept;

  Pager& pager_;
  storage::Volume& volume_;
  bool read_only_;
  WriteBan ban_;

  alignas(storage::cache_line_bytes) storage::FairLock lock_;
  Header header_;
  HeaderImage next_header_;
  std::optional<std::size_t> odd_header_;
  std::size_t escape_bytes_;
  SlotMap slots_;
  PrivateSlots private_slots_;
  Slots& space_;  // It is one of those two.
  SavedWrites saved_writes_;
  TreeState tree_;
  Generation generation_;
  Generation next_generation_;  // An abandoned draft's is not used again.
  OverwriteWatch watch_;
  bool is_checkpointing_ = false;
  std::uint64_t pages_synced_ = 0;  // These two are counts of pages written, at those moments.
  std::uint64_t pages_checkpointed_ = 0;
  std::uint64_t pages_of_last_checkpoint_ = 0;

  RetiredStock retired_;
  ExtentSet born_;  // It is the draft's, and is kept here so that its memory is reused.
};

}  // namespace belga::store
