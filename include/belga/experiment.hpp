// The paper's experiments, and sweeps of replay. docs/experiments.md explains both.
#pragma once

#include <filesystem>

#include "belga/error.hpp"
#include "belga/figures.hpp"

namespace belga {

struct ExperimentInfo {
  std::string name;
  std::string title;
};

BELGA_API std::vector<ExperimentInfo> experiments();  // "paper" stands for all of them.

struct ExperimentOptions {
  std::size_t threads = 0;  // 0 is one for each core.
  bool figures = true;      // They are drawn by the gnuplot program.
  // With `shards`, only share number `shard` of the runs is made, from 1, and nothing is reported.
  std::uint64_t shard = 0;
  std::uint64_t shards = 0;
  ProgressHook progress = {};
  WarningHook warn = {};
  std::function<void(const std::string&)> note = {};  // Told what was read, and what is left to do.
};

// Makes the runs that `directory` lacks, of a named experiment or a sweep file, and writes tables,
// figures and a page there. Returns their paths.
BELGA_API std::vector<std::filesystem::path> run_experiment(const std::string& name_or_file,
                                                            const std::filesystem::path& directory,
                                                            const ExperimentOptions& options = {});

}  // namespace belga
