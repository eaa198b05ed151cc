#pragma once

#include <string>

#include "belga/trace.hpp"
#include "cli/command.hpp"

namespace belga::cli {

// The options that traces and data files share: encoding, delimiter, header, key and value.
void add_text_options(Command& command, trace::ReadOptions& options);

// A trace named on the command line, with the options for reading it.
struct TraceSource {
  void add_options(Command& command);  // Declares TRACE too. Call it last: it starts a group.
  trace::Trace read() const;           // Shows progress, and then says what was detected.

  std::string path;
  trace::ReadOptions how;
  trace::TraceOptions options;
};

}  // namespace belga::cli
