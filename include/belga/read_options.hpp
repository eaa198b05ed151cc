#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace belga::trace {

// What the user says about a trace or a data file. Whatever is left empty is detected. Messages
// name these as the command does: `key_column` is --key-column.
struct ReadOptions {
  std::string format = {};
  std::string encoding = {};
  std::uint64_t skip_lines = 0;

  // Tables. A column is a name, a position from 1, a path into JSON such as "a.b[0]", or "none".
  // A trace's key may be several, with commas between them. A record's value may be "*", its whole
  // row.
  std::optional<char> delimiter = {};
  std::optional<bool> header = {};
  std::string key_column = {};
  std::string op_column = {};
  std::string value_column = {};
  std::string size_column = {};
  std::string repeat_column = {};

  // Traces only.
  bool comments = true;                      // Whether lines that start with '#' are skipped.
  bool sizes = false;                        // Whether a replay uses the trace's value sizes.
  std::vector<std::string> properties = {};  // NAME=VALUE, over those of a YCSB workload.
  std::uint64_t seed = 1;                    // For a YCSB workload.
  std::string op_map = {};                   // The trace's own operations: "0=get,1=put,2=skip".
  std::optional<std::uint64_t> limit = {};   // Reading stops after this many requests.
  bool skip_bad_lines = false;

  // Data files only.
  std::optional<bool> escapes = {};  // Whether a backslash starts an escape.
  std::optional<bool> trim = {};     // Whether spaces around keys and values are dropped.
};

}  // namespace belga::trace
