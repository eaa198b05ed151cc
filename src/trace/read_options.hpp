#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace belga::trace {

// What the user says about a file. Whatever is left empty is detected.
struct ReadOptions {
  std::string format = {};
  std::string encoding = {};
  std::uint64_t skip_lines = 0;

  // Tables. A column is a name, a position from 1, or "none".
  std::optional<char> delimiter = {};
  std::optional<bool> header = {};
  std::string key_column = {};
  std::string op_column = {};
  std::string value_column = {};
  std::string size_column = {};
  std::string repeat_column = {};

  // Traces only.
  bool comments = true;                      // Whether lines that start with '#' are skipped.
  bool sizes = false;                        // Whether value sizes are read.
  std::vector<std::string> properties = {};  // NAME=VALUE, over those of a YCSB workload.
  std::uint64_t seed = 1;                    // For a YCSB workload.

  bool describes_table() const {
    return delimiter || header.value_or(false) || !key_column.empty() || !op_column.empty() ||
           !value_column.empty();
  }
};

}  // namespace belga::trace
