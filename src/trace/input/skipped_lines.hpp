#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace belga::trace {

// Counts the lines that gave no request, by their reason, in bounded memory.
class SkippedLines {
 public:
  void add(std::string_view why, std::uint64_t line);  // Line 0 is a record of a binary file.
  std::vector<std::string> phrases() const;            // "2 lines skipped as bad (8 and 13)".

 private:
  struct Reason {
    std::string why;
    std::uint64_t count = 0;
    std::vector<std::string> first_lines = {};
  };

  std::vector<Reason> reasons_;
};

}  // namespace belga::trace
