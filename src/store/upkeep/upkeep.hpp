// The one owner of the tree. Whoever holds the data file's lock is upkeep for the moment: its
// thread, a caller that runs a step because there is no thread, or a commit that needs room.
//
// Invariants:
//  1. No step needs the writer's lock, and whoever wants both locks takes the writer's first.
//  2. A step that fails leaves the writes buffered. The next write that needs room tries again, and
//     gets the error.
//  3. While damage or a full disk keeps writes in the buffers, no commit is admitted to them.
//  4. The reserve can save the buffers, unless the last checkpoint has saved all that they hold.
#pragma once

#include "store/read/readable.hpp"
#include "store/upkeep/drainer.hpp"
#include "store/upkeep/reaper.hpp"
#include "store/upkeep/shrinker.hpp"
#include "store/upkeep/trainer.hpp"

namespace belga::store {

class Upkeep {
 public:
  // Holds the lock, with no checkpoint half done. If finishing one fails, writing is banned.
  class Pause {
   public:
    explicit Pause(Upkeep& upkeep) : lock_(upkeep.file_.lock()) { upkeep.finish_checkpoint(); }

   private:
    std::lock_guard<storage::FairLock> lock_;
  };

  Upkeep(const Readable& store, DataFile& file, Intake& intake, Tree& tree, Catalog& catalog,
         std::size_t budget_bytes, const Tuning& tuning);

  // Any thread may use these.
  const Readable& store() const { return store_; }
  DataFile& file() const { return file_; }
  Intake& intake() const { return intake_; }
  Tree& tree() const { return tree_; }
  Allowance& allowance() { return allowance_; }
  // The next steps apply the buffers, however little they hold.
  void want_empty_buffers() { wants_empty_buffers_ = true; }
  // Steps that have failed may be tried again.
  void try_again() {
    if (has_failed_) has_failed_ = false;
  }

  // The rest needs the lock.

  // Runs the step that is most pressing. Returns false if none is due, or can be made.
  bool step(Trainer::Where training) noexcept;
  // For a store that nobody is writing to: gives back what the buffers were granted, and if asked
  // takes a checkpoint that empties the log.
  void rest(bool empties_log) noexcept;
  bool is_held_up() const { return has_failed_ || is_stuck_; }
  bool has_hints_to_follow() const { return !tree_.hints().empty() && !checkpointer_.is_due(); }
  bool is_training() const { return trainer_.is_training(); }
  std::optional<std::chrono::milliseconds> time_to_reaping() const {
    return reaper_.time_to_next_step();
  }

  // The rest needs a Pause.

  Applier& applier() { return applier_; }
  Compressor& compressor() { return compressor_; }
  Drainer& drainer() { return drainer_; }
  Checkpointer& checkpointer() { return checkpointer_; }
  Shrinker& shrinker() { return shrinker_; }

  // Makes room for a commit, and appends it. Returns nothing if it cannot go through the buffers.
  std::optional<Sequence> admit(std::string_view batch, const BatchSize& size);
  // Applies buffered writes until at most this weight is left.
  void drain_to(std::size_t weight);
  // Closes the intake, and applies all but what damage or a full disk keeps out.
  void drain_what_can_be();
  // Ends the reaper's pass that is under way or due, or makes one in any case.
  void reap();
  void reap_all();
  // Does what cannot be left to the next writer.
  void prepare_to_leave();
  // For a takeover, which has no steps: does what they would have, and takes a checkpoint.
  void catch_up();
  // Takes a checkpoint that needs no space, and frees both the log and the pages that it replaces.
  void free_all_space(CheckpointCause cause = CheckpointCause::space);

 private:
  bool finish_checkpoint() noexcept;
  bool step_for_writes(Trainer::Where training);
  void step_checkpoint();
  void step_drainer();
  bool follow_hints() noexcept;
  void note_failure(const std::exception& error) noexcept;

  const Readable& store_;
  DataFile& file_;
  Intake& intake_;
  Tree& tree_;
  Compressor compressor_;
  Applier applier_;
  Drainer drainer_;
  Allowance allowance_;
  Checkpointer checkpointer_;
  Recycler recycler_;
  Reaper reaper_;
  Shrinker shrinker_;
  Trainer trainer_;

  std::atomic<bool> wants_empty_buffers_ = false;
  std::atomic<bool> has_failed_ = false;
  bool is_stuck_ = false;
  std::size_t hints_to_drop_ = 0;
};

}  // namespace belga::store
