#pragma once

#include "replay/engine.hpp"

namespace belga::replayer {

struct TreeSetup {
  std::string name;
  lab::Options options;
};

// What the options come to.
struct ReplayPlan {
  std::vector<TreeSetup> trees;
  std::vector<IndexSetup> indexes;
};

// Refuses what cannot work on any trace, saying what would.
ReplayPlan plan_replay(const ReplayOptions& given, const DataModel& model = {},
                       const DataSize& data = {});
// Refuses what only the trace shows, before any structure has run.
void check_plan(const ReplayPlan& plan, const trace::Trace& trace,
                const ProgressHook& progress = {});

}  // namespace belga::replayer
