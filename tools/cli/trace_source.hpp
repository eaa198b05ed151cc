#pragma once

#include <string>

#include "cli/command.hpp"
#include "trace/trace.hpp"

namespace belga::cli {

// The options that traces and data files share: encoding, delimiter, header, key and value.
void add_text_options(Command& command, trace::ReadOptions& options);
// Says what was detected in a file that has been read.
void tell_notes(const trace::Input& input, const std::string& content);

// A trace named on the command line, with the options for reading it.
struct TraceSource {
  void add_options(Command& command);  // Declares TRACE too. Call it last: it starts a group.
  trace::Trace read() const;           // Shows progress, and then says what was detected.
  bool depends_on_seed() const;        // Opens the file to see.

  std::string path;
  trace::ReadOptions how;
  trace::TraceOptions options;
};

}  // namespace belga::cli
