#pragma once

#include "store/upkeep/checkpointer.hpp"

namespace belga::store {

// A store that is in use keeps some slack, or its files would only grow again.
enum class Shrinking { with_slack, fully };

// Gives the ends of the files back without a compaction. Calls need the data file's lock.
class Shrinker {
 public:
  Shrinker(DataFile& file, Intake& intake, Tree& tree, Checkpointer& checkpointer,
           const Tuning& tuning)
      : file_(file), intake_(intake), tree_(tree), checkpointer_(checkpointer), tuning_(tuning) {}

  // It follows a checkpoint. Of its failures only a failed sync matters, which later calls report.
  void shrink(Shrinking how) noexcept;
  // A large write that has failed would otherwise keep the disk full.
  void return_abandoned_pages() noexcept;

 private:
  std::vector<PageId> pages_worth_moving();
  void move_last_pages();

  DataFile& file_;
  Intake& intake_;
  Tree& tree_;
  Checkpointer& checkpointer_;
  const Tuning& tuning_;
};

}  // namespace belga::store
