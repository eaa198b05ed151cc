#pragma once

#include <nlohmann/json.hpp>

#include "replay/experiment/sweep.hpp"

namespace belga::replayer {

// Reads one item of a sweep's "traces", and adds an input for each seed.
void add_trace_file(const nlohmann::json& value, const std::filesystem::path& directory,
                    const std::vector<std::uint64_t>& seeds, const ExperimentOptions& options,
                    Sweep& sweep);

}  // namespace belga::replayer
