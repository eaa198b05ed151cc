#pragma once

#include "belga/experiment.hpp"
#include "replay/experiment/journal.hpp"
#include "replay/experiment/study.hpp"

namespace belga::replayer {

// Runs the jobs, or the shard's share of them, that the journal lacks.
void run_missing_jobs(const std::vector<Study>& studies, Journal& journal,
                      const ExperimentOptions& options);

}  // namespace belga::replayer
