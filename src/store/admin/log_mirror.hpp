// A read-only store's copy of the commits that its checkpoint's tree lacks. They go into a write
// buffer, and what exceeds its memory into sorted files, so following them reads no page of the
// tree.
//
// Invariants:
//  1. Readers see nothing of a catching up until it is over. One that fails is begun again from the
//     checkpoint.
//  2. It is over once the log was read to its end under an unchanged header, or a checkpoint is
//     held that began after it did. Either has every write that was acknowledged before.
#pragma once

#include "store/admin/file_hold.hpp"
#include "store/buffer/batch_sorter.hpp"
#include "store/read/readable.hpp"
#include "store/upkeep/upkeep.hpp"

namespace belga::store {

class LogMirror {
 public:
  // Where the last catching up ended.
  struct Tail {
    std::shared_ptr<storage::Device> log;
    storage::LogPosition end;
    storage::LogPosition end_of_fenced;  // The log's own end. Readers do not see that far yet.
    bool is_open = false;                // See SharedLog.
    std::uint64_t header_checksum = 0;
  };

  // With `ban`, it shows no record before that is on the disk, and a sync that fails bans writing.
  LogMirror(FileHold hold, Readable& store, Upkeep& upkeep, BatchSorter::OpenScratch open_scratch,
            WriteBan* ban)
      : hold_(std::move(hold)),
        store_(store),
        upkeep_(upkeep),
        open_scratch_(std::move(open_scratch)),
        ban_(ban) {}

  FileHold& hold() { return hold_; }
  // Brings the store up to the newest checkpoint and the end of its log.
  void catch_up();
  std::uint64_t log_bytes() const {  // It needs the data file's lock.
    return position_.logged - hold_.found().header.log_start().logged;
  }

  // The rest is for shared writers, and any thread.

  // The same as catch_up, for the price of one small read if nothing has happened.
  void follow();
  void follow_past_fences();  // It needs the turn, and follow() in that.
  Tail tail() const;
  void expect_new_header() noexcept { must_look_at_header_ = true; }
  void let_go() noexcept;
  void take_hold_again();  // It follows too.

 private:
  bool has_log_grown() const;
  bool follow_open_log(FencedRecords fenced = FencedRecords::leave);
  template <typename Read>
  void publish_after(const Read& read);
  void catch_up_with_header();
  void read_log(FencedRecords fenced);
  void make_durable();
  void start_from_checkpoint();
  void add(std::string_view batch);
  void publish();

  FileHold hold_;
  Readable& store_;
  Upkeep& upkeep_;
  BatchSorter::OpenScratch open_scratch_;
  WriteBan* ban_;
  bool is_first_time_ = true;

  mutable std::mutex tail_mutex_;
  Tail tail_;
  std::atomic<bool> must_look_at_header_ = false;

  std::optional<std::uint64_t> checkpoint_;  // What follows is built on this one.
  storage::LogPosition position_;
  storage::LogPosition end_of_fenced_;
  bool is_log_open_ = false;
  std::uint64_t unsynced_end_ = 0;  // The last commit that was read ends here, and may need a sync.
  std::shared_ptr<ScratchSpace> scratch_;
  BatchSorter::Files files_;
  std::shared_ptr<WriteBuffer> buffer_;

  // These hold what readers do not see yet.
  std::optional<std::vector<PageId>> saved_pages_;  // It is set for a checkpoint that is new.
  std::optional<BatchSorter> sorter_;
  bool has_news_ = false;
};

}  // namespace belga::store
