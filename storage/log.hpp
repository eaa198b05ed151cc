#pragma once

#include <initializer_list>
#include <string_view>

#include "belga/log.hpp"

namespace belga::storage {

// Logs the parts as one line, if set_log_level asked for this level.
void log(LogLevel level, std::initializer_list<std::string_view> parts) noexcept;

}  // namespace belga::storage
