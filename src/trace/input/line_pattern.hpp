// Patterns for the lines that programs print.
//
// A space stands for any run of blanks, and '*' for all up to the text that follows it. '%' and a
// letter is a field, which ends at a blank or at the character that follows it in the pattern. The
// fields d and n are digits, and u is microseconds since 1970. Other letters take any text.
#pragma once

#include <string_view>
#include <vector>

namespace belga::trace {

struct PatternField {
  char letter;
  std::string_view text;
};

// Blanks around the line do not count. `fields` is overwritten.
bool match_line(std::string_view pattern, std::string_view line, std::vector<PatternField>& fields);

inline bool line_matches(std::string_view pattern, std::string_view line) {
  std::vector<PatternField> ignored;
  return match_line(pattern, line, ignored);
}

}  // namespace belga::trace
