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

// The bytes that a share of the data is a share of.
struct DataSize {
  std::uint64_t for_trees = 0;    // Eight for each key.
  std::uint64_t for_indexes = 0;  // Each key that ever exists, with its last value.
};

DataSize data_size(const trace::Ranks& ranks, std::uint64_t usual_value_bytes,
                   const ProgressHook& progress);

// Refuses what cannot work on any trace, saying what would.
ReplayPlan plan_replay(const ReplayOptions& given, const DataSize& data = {});
// Refuses what only the trace shows, before any structure has run.
void check_plan(const ReplayPlan& plan, const trace::Ranks& ranks);

}  // namespace belga::replayer
