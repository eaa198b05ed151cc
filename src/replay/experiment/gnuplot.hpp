#pragma once

#include <filesystem>

namespace belga::replayer {

// Both throw an error that says what to install if gnuplot is missing.
void require_gnuplot();
void run_gnuplot(const std::filesystem::path& script, const std::filesystem::path& output);

}  // namespace belga::replayer
