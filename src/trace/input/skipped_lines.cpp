#include "trace/input/skipped_lines.hpp"

#include "trace/text.hpp"

namespace belga::trace {

void SkippedLines::add(std::string_view why, std::uint64_t line) {
  constexpr std::size_t most_reasons = 8;
  constexpr std::size_t most_lines = 5;
  auto reason = std::ranges::find(reasons_, why, &Reason::why);
  if (reason == reasons_.end() && reasons_.size() <= most_reasons) {
    reasons_.push_back({std::string(reasons_.size() < most_reasons ? why : "for other reasons")});
    reason = reasons_.end();
  }
  if (reason == reasons_.end()) --reason;
  if (++reason->count <= most_lines && line != 0) {
    reason->first_lines.push_back(std::to_string(line));
  }
}

std::vector<std::string> SkippedLines::phrases() const {
  std::vector<std::string> phrases;
  for (auto [why, count, lines] : reasons_) {
    if (lines.empty()) {
      phrases.push_back(count_of(count, "record") + " skipped " + why);
      continue;
    }
    if (count > lines.size()) lines.push_back(with_commas(count - lines.size()) + " more");
    phrases.push_back(count_of(count, "line") + " skipped " + why +
                      (count == 1 ? " (line " : " (lines ") + join_with_and(lines) + ")");
  }
  return phrases;
}

}  // namespace belga::trace
