#pragma once

#include "belga/experiment.hpp"
#include "replay/experiment/charts.hpp"
#include "replay/experiment/study.hpp"
#include "replay/plan.hpp"

namespace belga::replayer {

// What is replayed: a file, or else a workload that each run generates.
struct SweepInput {
  std::string name;
  std::string identity;
  std::optional<trace::Trace> file = {};  // Read once for all its runs.
  std::filesystem::path from = {};
  std::optional<DataModel> data = {};  // Of a file, if there are indexes.
  trace::Workload workload = {};
  std::uint64_t seed = 1;  // Of the requests, where they are drawn, and of randomised trees.
};

SweepInput generated_input(const std::string& name, const trace::Workload& workload);

// Every structure on every input, with every page size, B and size of pool.
struct Sweep {
  ReplayOptions common = {};  // The structures, and what all runs share.
  std::vector<std::optional<std::uint64_t>> page_sizes = {std::nullopt};
  std::vector<std::uint64_t> B = {32};
  std::vector<std::uint64_t> pools = {256};
  bool pools_are_bytes = false;  // Or else frames.
  // Each makes a structure of its own of every tree that has a tuning.
  std::vector<std::pair<std::string, Tuning>> tunings = {{}};  // With the end of that one's name.
  std::vector<SweepInput> inputs = {};
};

bool takes_writes_as_searches(const Sweep& sweep);

Sweep read_sweep(const std::filesystem::path& path, const ExperimentOptions& options);

// Refuses, before anything has run, every combination that cannot work.
std::vector<Job> sweep_jobs(const Sweep& sweep);
// With the map of winners, and a chart of transfers for each input.
Study sweep_study(const Sweep& sweep);
std::string map_of_winners(
    const Sweep& sweep, const Rows& rows,
    const std::string& title = "The fewest page transfers per request, and who needs them");

inline const Axis bound_axis{"cost_over_bound", "model cost / best lower bound"};

}  // namespace belga::replayer
