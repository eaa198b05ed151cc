#pragma once

#include "cli/experiment/journal.hpp"
#include "cli/experiment/study.hpp"

namespace belga::cli {

// Runs the jobs that the journal lacks, and fills in the rows. No `threads` is one for each core.
void run_studies(std::vector<Study>& studies, Journal& journal, std::size_t threads);

}  // namespace belga::cli
