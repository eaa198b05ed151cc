#pragma once

#include "harness/recovery_check.hpp"

namespace belga::test {

// Two threads write to an open store, while others read it, take snapshots, follow it from a
// read-only store, and take checkpoints. Returns crashes from the midst of that.
std::vector<CrashState> run_threaded_phase(Workload& workload);

}  // namespace belga::test
