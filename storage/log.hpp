#pragma once

#include <string_view>

#include "belga/log.hpp"

namespace belga::storage {

// Logs through spdlog, if set_log_level asked for this level.
void log(LogLevel level, std::string_view message);

}  // namespace belga::storage
