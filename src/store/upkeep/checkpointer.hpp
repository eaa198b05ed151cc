// Takes checkpoints. A checkpoint has exactly the commits before one position of the log: in its
// tree, or else in its saved writes.
//
// As a rule it runs beside commits, in steps, and the log goes on. The other kind closes the intake
// and restarts the log, which then needs no space and has a new salt. Every call needs the data
// file's lock.
#pragma once

#include "store/upkeep/allowance.hpp"
#include "store/upkeep/applier.hpp"
#include "store/upkeep/checkpoint_policy.hpp"

namespace belga::store {

class Checkpointer {
 public:
  Checkpointer(DataFile& file, Intake& intake, Applier& applier, const Tuning& tuning,
               Meters& meters)
      : file_(file),
        intake_(intake),
        applier_(applier),
        tuning_(tuning),
        meters_(meters),
        name_(file.volume().name()) {}

  CheckpointLoad load() const;
  bool is_due() const { return was_made_due_ || cause_for_checkpoint(tuning_, load()).has_value(); }
  void make_due() { was_made_due_ = true; }
  // Writes some dirty pages, or prepares the checkpoint once few are left.
  void step();
  // Ends a checkpoint that has been prepared, if there is one. Returns whether there was.
  bool finish();
  // Syncs the pages written so far if they are many, so that a checkpoint's own sync is short.
  void keep_up_with_syncs();

  // The kind that restarts the log. Unless forced, it does nothing if the last one has everything.
  enum class When { if_behind, always };
  void restart_log(CheckpointCause cause, When when = When::if_behind);
  // The same for a draft, which it then commits. A new state brings its own backlog.
  void commit(Draft& draft, Records records);
  // Has the header say that there is a log, which must be empty, or that there is none.
  void start_logging();
  void stop_logging();
  // The last checkpoint's saved writes have all that the tree lacks of the present state.
  void note_saved_writes_current() { saved_state_ = intake_.appended(); }
  // The last commit has changed no record.
  void note_same_state() {
    if (saved_state_ + 1 == intake_.appended()) ++saved_state_;
  }

 private:
  LogStart new_log_start();
  void prepare(const Draft* draft, const LogStart& log, const Backlog& backlog, Sequence last);
  bool prepare_beside_commits();
  void restart_with(const Draft* draft, const Backlog& backlog, Sequence last);
  void note_finished();

  DataFile& file_;
  Intake& intake_;
  Applier& applier_;
  const Tuning& tuning_;
  Meters& meters_;
  std::string name_;
  CheckpointCause cause_ = CheckpointCause::request;  // Of the one that is under way.
  bool was_made_due_ = false;
  Sequence saved_state_ = 0;
  Sequence prepared_state_ = 0;
};

}  // namespace belga::store
