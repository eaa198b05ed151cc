// The older checkpoints that readers in other processes hold, and the pages that each has.
//
// A checkpoint is known if its bitmaps are: those of the last checkpoint, except for the groups
// that have changed since, of which it has copies. Of any other, only its end is known. Forgetting
// a checkpoint therefore costs space and never safety, which is what a failure here comes to.
#pragma once

#include <span>
#include <vector>

#include "storage/sharing.hpp"

namespace belga::store {

class HeldCheckpoints {
 public:
  using Word = std::uint64_t;
  using Mark = storage::CheckpointMark;

  HeldCheckpoints(storage::Sharing& sharing, Mark last, std::uint32_t file_pages)
      : sharing_(sharing), last_(last), unreviewed_end_(file_pages) {}

  // Asks which are still held.
  void review() noexcept;
  // There is a new last checkpoint. Call copy_group for each group that it changes, and then
  // review.
  void advance_to(Mark last) noexcept;
  void copy_group(std::uint32_t group, std::span<const Word> old_bits) noexcept;

  // The pages that a known checkpoint has, unless the last one has them too.
  Word pages_in(std::uint32_t group, std::size_t word) const noexcept;
  // Any page below this may be in a checkpoint that is not known.
  std::uint32_t unknown_end() const { return unknown_end_; }
  // No other process reads an older checkpoint's page from here on.
  std::uint32_t end() const { return end_; }
  std::size_t memory_bytes() const;

  // What is known, for the next writer. It is empty if nothing is.
  std::vector<Word> encode() const;
  // Takes that in, unless it is malformed. Call review afterwards.
  void decode(std::span<const Word> notes, std::uint32_t groups, std::size_t group_words);

 private:
  struct Known {
    Mark mark;
    std::vector<std::vector<Word>> groups = {};  // Empty where the group has not changed.
    bool is_held = true;
  };

  storage::Sharing& sharing_;
  Mark last_;
  std::vector<Known> known_;
  std::uint32_t unknown_end_ = 0;
  std::uint32_t end_ = 0;
  std::uint32_t unreviewed_end_;  // Of the checkpoints that no review has covered yet.
};

}  // namespace belga::store
