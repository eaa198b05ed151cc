// The writing side of an open data file, and the one path that every commit takes:
//
//   Prepare   A Draft copies pages. The log record is built, or for a checkpoint the dirty pages
//             and bitmaps are written to places that nothing refers to. Anything may fail here,
//             because neither a reader nor a recovery can see any of it.
//   Persist   The record is written and synced, or the two headers are. Nothing is allocated.
//   Publish   The new root, header and log position are swapped in, or the draft is abandoned.
//             Neither can fail.
//
// A small write without sync may skip the draft. Preparing then only plans its change to a dirty
// page, which is in no checkpoint, and publishing makes it while no reader is there.
//
// States: writable, until a sync or a header write fails or the file is overwritten, so that what
// the disk holds is unknown; from then on refusing. A read-only store's writer replays its log and
// restructures, in private pages.
//
// Invariants:
//  1. Only the holder of the lock has a draft, and only one.
//  2. No page of the last checkpoint is overwritten before both headers name a later one.
//  3. A header is written only after all pages that it leads to are synced, and only while the
//     other header is whole and synced.
//  4. A record is logged only under a header that says so, and with that header's salt.
//  5. A durable commit is logged only if a recovery would find the log. Otherwise it is a
//     checkpoint, which needs no name.
//  6. A call that throws has published nothing. Once the writer refuses, no draft begins.
//  7. A checkpoint of what is already published needs no allocation, so closing needs no memory.
#pragma once

#include <exception>

#include "store/file/journal.hpp"
#include "store/file/overwrite_watch.hpp"
#include "store/file/pager.hpp"
#include "store/file/private_slots.hpp"
#include "store/file/slot_map.hpp"
#include "store/file/writer_lock.hpp"

namespace belga::store {

class Draft;

// How a commit reaches the disk.
enum class Route {
  none,  // With the next checkpoint, or never.
  log,
  synced_log,
  checkpoint,
};

class Writer {
 public:
  Writer(Pager& pager, Journal& journal, const FoundHeader& found, bool read_only);

  Pager& pager() const { return pager_; }
  bool read_only() const { return read_only_; }

  // Runs and commits a change of shape that leaves the records as they are. It is skipped, and
  // leaves no trace, if another writer is at work or anything fails. In a read-only store its
  // pages never leave the pool.
  bool try_restructure(const std::function<void(Draft&)>& change);
  // Has `step` run after each, under the lock.
  void after_restructuring(std::function<void()> step) { after_restructuring_ = std::move(step); }

  // Everything below needs this lock.
  WriterLock& lock() { return lock_; }

  const Header& header() const { return header_; }
  const TreeState& tree() const { return tree_; }
  Generation generation() const { return generation_; }
  SlotMap& slots() { return slots_; }  // Not for a read-only store.
  // The pages that the tree should have. A read-only store needs the checkpoint's bitmaps for that.
  void for_each_live(const std::function<void(PageId)>& visit);
  std::uint64_t log_bytes() const { return journal_.pending_bytes(); }
  bool refuses_writes() const { return failure_ != nullptr || is_overwritten_; }
  void require_writable() const;

  // The cheapest route for a commit that can be logged.
  Route route_for(bool durable);
  // `batches` are what the log gets.
  void commit(Draft& draft, Route route, Records records,
              std::span<const std::string_view> batches = {});
  // Logs the batch and runs `change`, which must not fail, on dirty pages that are pinned and no
  // older than `born`. False, with nothing done, if a reader may see them.
  template <typename Change>
  bool commit_in_place(std::string_view batch, Generation born, const Change& change) {
    prepare_record({&batch, 1});
    Versions::Editing editing(pager_.versions(), born);
    if (!editing) return false;
    append_record();
    change();
    generation_ = next_generation_++;
    editing.publish(tree_.version(generation_));
    return true;
  }
  // Fails with disk_full if the draft adds pages, and would leave too few for erasing any.
  void leave_room_for_erases(const Draft& draft);
  // Commits nothing new, by a checkpoint, unless the last one has everything.
  void checkpoint(bool even_if_current = false);
  // Has the header say that there is a log. The first record does that, unless this came before.
  void start_logging();
  // For closing: a checkpoint whose header says that there is none.
  void stop_logging();
  // Commits the draft by the checkpoint that ends format 1.
  void step_up(Draft& draft, std::size_t escape_bytes);
  // For a read-only store: commits a later checkpoint's tree in the place of its own.
  void rebase(const Header& header, const TreeState& tree);
  // Leaves out generations that a crashed writer may have put on pages.
  void skip_generations(std::uint32_t pairs) { next_generation_ += 2 * Generation{pairs}; }
  // Syncs the pages written so far, so that the next checkpoint need not wait for them.
  void sync_pages();
  std::uint64_t unsynced_pages() const { return pager_.pages_written() - pages_synced_; }
  // How many were written for it, since the one before.
  std::uint64_t pages_of_last_checkpoint() const { return pages_of_last_checkpoint_; }
  // Makes every commit so far durable.
  void sync();

  // Frees the pages that no reader can reach any more.
  void reclaim() noexcept { release(pager_.versions().collect()); }
  // The same, once the lookups that are under way have finished.
  void reclaim_after_readers() noexcept;

 private:
  friend class Draft;
  PageId allocate();
  template <typename Step>
  void with_space_of_log(const Step& step);
  void look_at_files(OverwriteWatch::Look look);
  void require_own_file(OverwriteWatch::Look look);
  void prepare_record(std::span<const std::string_view> batches);
  void append_record();
  void withdraw_record();
  Header& prepare_header();
  void prepare_checkpoint(const Draft& draft);
  void persist(Route route);
  void write_headers();
  void adopt_header() noexcept;
  void renew_header(bool is_logging);
  void publish(Draft& draft, Route route, Records records) noexcept;
  void publish_version(Draft& draft, Records records) noexcept;
  template <typename Step>
  void or_refuse_writes(const Step& step);
  void release(Extent extent) noexcept;
  void release(RetiredList pages) noexcept;
  void pay_for_slot_map();

  Pager& pager_;
  Journal& journal_;
  bool read_only_;

  alignas(storage::cache_line_bytes) WriterLock lock_;
  Header header_;
  HeaderImage next_header_;
  std::optional<std::size_t> odd_header_;
  SlotMap slots_;
  PrivateSlots private_slots_;
  Slots& space_;  // One of those two.
  TreeState tree_;
  Generation generation_;
  Generation next_generation_;  // An abandoned draft's is not used again.
  std::exception_ptr failure_;
  OverwriteWatch watch_;
  bool is_overwritten_ = false;
  std::uint32_t restructures_to_skip_ = 0;
  std::function<void()> after_restructuring_;
  std::uint64_t pages_synced_ = 0;  // These two are counts of pages written, at those moments.
  std::uint64_t pages_checkpointed_ = 0;
  std::uint64_t pages_of_last_checkpoint_ = 0;
  std::size_t frames_paid_ = 0;
  RetiredStock retired_;
  ExtentSet born_;  // The draft's, kept here so that its memory is reused.
};

}  // namespace belga::store
