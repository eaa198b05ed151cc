// The checker of all features at once. A new feature of the store joins it as an action of the
// Workload, a line in the table of checker.cpp, and whatever the Model must know of it.
#pragma once

#include "harness/survivor.hpp"

namespace belga::test {

// One store's life, from its creation through several crashes. It passes through phases, each with
// its own kind of request, keys, values and faults, while snapshots, idle cursors and read-only
// stores look on. Every answer and every recovered state is compared with a std::map.
//
// All of a life follows from its seed, unless upkeep has a thread, up to its first phase with
// threads.
class Checker {
 public:
  // How often each thing of interest has happened.
  using Tally = std::map<std::string, std::uint64_t>;

  enum class Threads { none, sometimes, often };
  // Small stores are crashed at every turn. Large ones outgrow their pools, so their indexes adapt.
  // Calm ones are large too. They meet no fault and no onlooker but cursors, which leaves the time
  // for the adaptive index to follow many moves of the hot keys.
  enum class Size { small, large, calm };
  struct Choice {
    unsigned weight;
    Action action;
  };

  Checker(std::uint64_t seed, Size size, Threads threads);
  void run(Tally& tally);

 private:
  Workload new_workload(std::uint64_t seed);
  void configure();
  std::vector<Choice> choose_actions();
  void crash_a_copy();
  Faults choose_faults();
  void run_phase(Tally& tally);
  void run_calm_phase();
  void run_threads(Tally& tally);
  void recover_crashes(RecoveryCheck& check);
  void end_session();
  void run_calm_life();
  void run_troubled_life(Tally& tally);

  Dice dice_;
  Size size_;
  Threads threads_;
  std::size_t leaves_;
  Workload workload_;
  std::vector<CrashState> crashes_;
  bool is_reading_ = false;
  bool is_short_of_memory_ = false;  // A shortage may last to the end of the action.
};

}  // namespace belga::test
