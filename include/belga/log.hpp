#pragma once

namespace belga {

enum class LogLevel { off, warning, info, debug };

// The library is silent until this asks it to log to standard error. It applies to the process.
void set_log_level(LogLevel level);

}  // namespace belga
