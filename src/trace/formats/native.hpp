// The native trace: KEY, get KEY, put KEY [VALUE], del KEY or scan KEY COUNT, one to a line.
#pragma once

#include <string>
#include <string_view>

#include "trace/request.hpp"

namespace belga::trace {

// Below this line, keys and values have the escapes of trace/escape.hpp. Without it a backslash is
// itself, as it must be for a trace of Windows paths.
inline constexpr std::string_view escapes_directive = "# belga: escapes";

// Writes lines that read back as the same requests, whatever bytes the keys hold.
class NativeWriter {
 public:
  void append(std::string& out, const Request& request);

 private:
  void append_field(std::string& out, std::string_view bytes) const;

  bool escaping_ = false;
};

}  // namespace belga::trace
