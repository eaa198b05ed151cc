// The native trace, which docs/traces.md defines.
#pragma once

#include <string>
#include <string_view>

#include "trace/request.hpp"

namespace belga::trace {

inline constexpr std::string_view directive_start = "# belga: ";
// Below this line, keys and values have the escapes of trace/escape.hpp. Without it a backslash is
// itself, as it must be for a trace of Windows paths.
inline constexpr std::string_view escapes_directive = "# belga: escapes";
// With this line, the keys are those of trace/store_keys.hpp.
inline constexpr std::string_view store_keys_directive = "# belga: store keys";

// Writes one request's line, and before it the directive for escapes if it is the first to need
// them. A batch's own line is the caller's.
void append_native(std::string& out, const Request& request, const Details& details,
                   bool& is_escaping);

}  // namespace belga::trace
