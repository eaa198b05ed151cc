// Empties the write buffers into the tree.
//
// It freezes the active buffer, and applies it in rounds. A round takes the commits up to the next
// snapshot, or else all, in key order and a few in each step. Readers see the frozen buffer over
// the tree meanwhile, so they never see part of a commit. Every call needs the data file's lock.
#pragma once

#include "store/buffer/intake.hpp"
#include "store/upkeep/applier.hpp"

namespace belga::store {

class Drainer {
 public:
  Drainer(DataFile& file, Intake& intake, Applier& applier, const KeySpace& keys)
      : file_(file), intake_(intake), applier_(applier), keys_(keys) {}

  bool has_frozen_buffer() const { return file_.backlog().frozen != nullptr; }
  bool is_between_rounds() const { return !round_; }
  void freeze();
  void step();

  // For buffers that cannot be applied in order: applies what can be, and buffers only the rest.
  // The intake must be closed.
  void set_aside(const std::function<void()>& free_space);
  // Commits a backlog in which only this batch is left to apply.
  void replace_backlog(std::string_view batch);
  // A backlog for the commit after the last, in which only this buffer, if any, is left to apply.
  // Its writes must have the number of the last commit.
  Backlog backlog_with(std::shared_ptr<WriteBuffer> left) const;
  // That backlog has been committed.
  void adopt_backlog() noexcept;

 private:
  struct Round {
    Round(const KeySpace& keys, Sequence last_commit) : changes(keys), last(last_commit) {}

    NetChanges changes;
    Sequence last;
    const WriteBuffer::Commit* next_commit = nullptr;
    RangeSet::Ranges::const_iterator next_range;
    std::span<const Write> writes_left;
  };

  void begin_round();
  void end_round();

  DataFile& file_;
  Intake& intake_;
  Applier& applier_;
  const KeySpace& keys_;
  std::unique_ptr<Round> round_;
  const WriteBuffer::Commit* next_commit_ = nullptr;  // It is null until the first round ends.
};

// Calls use(batch) for each commit that the tree may lack, up to a number.
template <typename Use>
void for_each_unapplied(const Backlog& backlog, Sequence last, const Use& use) {
  if (backlog.frozen) backlog.frozen->for_each_commit(backlog.applied, last, use);
  backlog.active->for_each_commit(backlog.applied, last, use);
}

}  // namespace belga::store
