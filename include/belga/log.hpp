#pragma once

#include "belga/export.h"

namespace belga {

enum class LogLevel { off, warning, info, debug };

// The library is silent until this asks it to log to standard error. It applies to the process.
BELGA_API void set_log_level(LogLevel level);

}  // namespace belga
