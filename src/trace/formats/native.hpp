// The native trace: KEY, get KEY, put KEY [VALUE], del KEY or scan KEY COUNT, one to a line.
#pragma once

#include <string>
#include <string_view>

#include "trace/request.hpp"

namespace belga::trace {

// Below this line, keys and values have the escapes of trace/escape.hpp. Without it a backslash is
// itself, as it must be for a trace of Windows paths.
inline constexpr std::string_view escapes_directive = "# belga: escapes";

}  // namespace belga::trace
