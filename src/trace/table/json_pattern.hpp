#pragma once

#include <string>
#include <vector>

#include "trace/table/table.hpp"

namespace belga::trace {

// The lines of a log are mostly one object with other numbers and strings filled in. This is such
// a line, known to be valid, with holes for them. Matching it is several times faster than parsing.
class JsonPattern {
 public:
  struct Hole {
    std::string before;
    bool is_string;
    std::optional<Role> role;
  };

  JsonPattern() = default;  // Matches nothing.
  JsonPattern(std::vector<Hole> holes, std::string end)
      : holes_(std::move(holes)), end_(std::move(end)) {}

  // Holes take decimal numbers, and ASCII strings without escapes. False sends the line to the
  // parser.
  bool match(std::string_view line, Cells& cells) const;

 private:
  std::vector<Hole> holes_;
  std::string end_;
};

}  // namespace belga::trace
