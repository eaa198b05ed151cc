#pragma once

#include <filesystem>

#include "replay/experiment/study.hpp"

namespace belga::replayer {

// Creates the directory. It refuses one in which results would replace somebody else's files.
void prepare_results_directory(const std::filesystem::path& directory,
                               const std::vector<Study>& studies);

// Writes a CSV file for each study, an SVG file and its script for each chart, and one page that
// holds them all. Returns the paths of all but the scripts.
std::vector<std::filesystem::path> write_report(const std::filesystem::path& directory,
                                                const std::string& title,
                                                const std::vector<Study>& studies);

}  // namespace belga::replayer
