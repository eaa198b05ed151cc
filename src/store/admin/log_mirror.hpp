// A read-only store's copy of the commits that its checkpoint's tree lacks. They go into a write
// buffer, and what exceeds its memory into sorted files, so following them reads no page of the
// tree.
//
// Invariants:
//  1. Readers see nothing of a catching up until it is over. One that fails is begun again from the
//     checkpoint.
//  2. It is over once the log was read to its end under an unchanged header, or a checkpoint is
//  held
//     that began after it did. Either has every write that was acknowledged before.
#pragma once

#include "store/admin/file_hold.hpp"
#include "store/buffer/batch_sorter.hpp"
#include "store/read/readable.hpp"
#include "store/upkeep/upkeep.hpp"

namespace belga::store {

class LogMirror {
 public:
  LogMirror(FileHold hold, Readable& store, Upkeep& upkeep, BatchSorter::OpenScratch open_scratch)
      : hold_(std::move(hold)),
        store_(store),
        upkeep_(upkeep),
        open_scratch_(std::move(open_scratch)) {}

  FileHold& hold() { return hold_; }
  // Brings the store up to the newest checkpoint and the end of its log.
  void catch_up();

 private:
  void start_from_checkpoint();
  void add(std::string_view batch);
  void publish();

  FileHold hold_;
  Readable& store_;
  Upkeep& upkeep_;
  BatchSorter::OpenScratch open_scratch_;
  bool is_first_time_ = true;

  std::optional<std::uint64_t> checkpoint_;  // What follows is built on this one.
  storage::LogPosition position_;
  std::shared_ptr<ScratchSpace> scratch_;
  BatchSorter::Files files_;
  std::shared_ptr<WriteBuffer> buffer_;

  // These hold what readers do not see yet.
  std::optional<std::vector<PageId>> saved_pages_;  // It is set for a checkpoint that is new.
  std::optional<BatchSorter> sorter_;
  bool has_news_ = false;
};

}  // namespace belga::store
