// Gives the ends of the files back without a compaction.
//
// Only free pages at the very end of the data file can go. So when much of it is free, a sweep
// moves what lies beyond a limit to free pages before it: first the value pages, and then the gaps
// in key order. The next checkpoint frees the end. Calls need the data file's lock.
#pragma once

#include "store/upkeep/checkpointer.hpp"
#include "store/upkeep/recycler.hpp"

namespace belga::store {

// A store that is in use keeps some slack, or its files would only grow again.
enum class Shrinking { with_slack, fully, for_closing };

class Shrinker {
 public:
  Shrinker(DataFile& file, Intake& intake, Tree& tree, Applier& applier, Checkpointer& checkpointer,
           Recycler& recycler, const Tuning& tuning)
      : file_(file),
        intake_(intake),
        tree_(tree),
        applier_(applier),
        checkpointer_(checkpointer),
        recycler_(recycler),
        tuning_(tuning) {}

  // Goes on with the sweep, or begins one if that is due. Returns false if there is none.
  bool step() noexcept;
  // It follows a checkpoint. Unless it leaves slack, it also makes a sweep of bounded length. Of
  // its failures only a failed sync matters, which later calls report.
  void shrink(Shrinking how) noexcept;
  // A large write that has failed would otherwise keep the disk full.
  void return_abandoned_pages() noexcept;

 private:
  struct Sweep {
    std::uint32_t limit;
    std::uint32_t next_value_page = limit;
    std::string from = {};
  };
  enum class Progress { goes_on, lacks_room, is_done };

  std::uint64_t live_pages() const;
  std::uint64_t slack_pages() const;
  std::uint64_t least_limit() const;
  bool gains(std::uint64_t limit, unsigned part_of_file) const;
  std::optional<std::uint64_t> limit_for_steps();
  std::optional<std::uint64_t> limit_for_one_call(Shrinking how);
  void begin_sweep(std::uint64_t limit);
  bool recycle_some(Sweep& sweep);
  Progress sweep_on(Sweep& sweep);
  void end_sweep() noexcept;

  DataFile& file_;
  Intake& intake_;
  Tree& tree_;
  Applier& applier_;
  Checkpointer& checkpointer_;
  Recycler& recycler_;
  const Tuning& tuning_;
  std::optional<Sweep> sweep_;
  std::optional<std::uint64_t> last_checkpoint_;  // It has been looked at.
  // The live pages at the last sweep, for as long as the file has not become compact.
  std::uint64_t live_when_swept_ = UINT32_MAX;
};

}  // namespace belga::store
