#pragma once

#include "harness/recovery_check.hpp"

namespace belga::test {

using Action = void (Workload::*)();

// What goes wrong. Any may be empty.
struct Faults {
  std::function<bool(const DiskCall&)> disk;
  std::function<bool()> memory = {};
  // These two are asked only about calls that can have that fate.
  std::function<bool()> kill = {};
  std::function<bool()> no_space_for_write = {};
};

// Runs a workload as a careful user would, while the disk refuses calls and fills up, memory
// runs out, and the writer is killed. With upkeep on a thread, the disk can only fill up.
class Survivor {
 public:
  Survivor(Workload& workload, std::mt19937_64& random, Faults faults);
  ~Survivor();

  void run(Action action);
  // With a sound disk and enough memory again, everything works.
  void finish();

  RecoveryCheck check;
  std::size_t faults = 0;
  std::size_t errors = 0;
  std::size_t refusals_for_space = 0;
  std::size_t kills = 0;

 private:
  Outcome decide(const DiskCall& call);
  bool attempt(Action action);
  void check_after_failure();

  Workload& workload_;
  std::mt19937_64& random_;
  Faults faults_;
  bool is_armed_ = true;
  bool must_refuse_ = false;
  // What has happened during the present action.
  struct Events {
    bool disk_failed = false;
    bool memory_failed = false;
    unsigned writes_without_space = 0;
    bool was_killed = false;
  } events_;
};

// Runs the script from `start` once for each N, under faults_at(N), until it meets no fault.
// Returns that N. Under sanitizers it leaves most out.
std::size_t fail_for_every_n(const Workload& start, const std::vector<Action>& script,
                             std::mt19937_64& random,
                             const std::function<Faults(std::size_t)>& faults_at);

}  // namespace belga::test
