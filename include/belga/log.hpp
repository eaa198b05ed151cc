#pragma once

#include <functional>
#include <string_view>

#include "belga/export.h"

namespace belga {

enum class LogLevel { off, warning, info, debug };

// The library is silent until this asks it to log to standard error. It applies to the process.
BELGA_API void set_log_level(LogLevel level);

// Sends the lines there instead, or with an empty one to standard error again. Any thread may call
// it, also a store's own, so it must not call a store. It is kept until the process ends.
using LogCallback = std::function<void(LogLevel level, std::string_view line)>;
BELGA_API void set_log_callback(LogCallback callback);

}  // namespace belga
