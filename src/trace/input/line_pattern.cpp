#include "trace/input/line_pattern.hpp"

#include "trace/text.hpp"

namespace belga::trace {
namespace {

bool fits_field(char letter, std::string_view text) {
  constexpr std::size_t microsecond_digits = 16;
  if (letter == 'u' && text.size() != microsecond_digits) return false;
  const bool is_number = letter == 'd' || letter == 'n' || letter == 'u';
  return is_number ? parse_unsigned(text).has_value() : !text.empty();
}

// `after` is the rest of the pattern.
std::string_view take_pattern_field(std::string_view& line, std::string_view after) {
  const char stop = after.empty() || after[0] == '*' ? ' ' : after[0];
  std::size_t size = 0;
  while (size < line.size() && !is_blank(line[size]) && line[size] != stop) ++size;
  const std::string_view text = line.substr(0, size);
  line.remove_prefix(size);
  return text;
}

}  // namespace

bool match_line(std::string_view pattern, std::string_view line,
                std::vector<PatternField>& fields) {
  fields.clear();
  line = trim(line);
  while (!pattern.empty()) {
    const char step = pattern[0];
    pattern.remove_prefix(1);
    if (step == '%') {
      const char letter = pattern[0];
      pattern.remove_prefix(1);
      fields.push_back({letter, take_pattern_field(line, pattern)});
      if (!fits_field(letter, fields.back().text)) return false;
    } else if (step == '*') {
      if (pattern.empty()) return true;
      const std::size_t at = line.find(pattern.substr(0, pattern.find_first_of("%*")));
      if (at == std::string_view::npos) return false;
      line.remove_prefix(at);
    } else if (line.empty() || (step == ' ' ? !is_blank(line[0]) : line[0] != step)) {
      return false;
    } else {
      line = step == ' ' ? trim_start(line) : line.substr(1);
    }
  }
  return line.empty();
}

}  // namespace belga::trace
