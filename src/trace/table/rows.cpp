#include "trace/table/rows.hpp"

#include "trace/escape.hpp"
#include "trace/text.hpp"

namespace belga::trace {

bool Rows::next() {
  std::string_view line;
  while (lines_.next(line)) {
    fields_.clear();
    comment_ = dialect_.comments && line.starts_with('#');
    if (dialect_.delimiter == ' ') line = trim(line);
    if (comment_ || line.find('"') == std::string_view::npos) {
      split_plain(line);
    } else {
      split_quoted(line);
    }
    if (width() != 0) return true;
  }
  return false;
}

std::size_t Rows::width() const {
  std::size_t width = fields_.size();
  while (width > 0 && trim(fields_[width - 1].text).empty()) --width;
  // A quoted blank was meant, but a row of nothing but "" is how some programs save an empty row.
  for (std::size_t at = fields_.size(); at > width; --at) {
    if (fields_[at - 1].quoted && !fields_[at - 1].text.empty()) return at;
  }
  return width;
}

void Rows::add_field(std::string_view text, bool quoted) {
  if (!quoted) {
    if (dialect_.trim_start) text = trim_start(text);
    if (dialect_.trim_end) text = trim_end(text);
    if (text.empty() && dialect_.delimiter == ' ') return;
  }
  fields_.push_back({text, quoted});
}

void Rows::split_plain(std::string_view line) {
  const char delimiter = dialect_.delimiter;
  const char* start = line.data();
  for (const char& c : line) {
    if (c != delimiter) continue;
    add_field({start, &c}, false);
    start = &c + 1;
  }
  add_field({start, line.data() + line.size()}, false);
}

// A quoted field may go on over later lines, so the whole row is copied.
void Rows::split_quoted(std::string_view line) {
  const std::uint64_t first_line = lines_.input().line();
  std::vector<std::pair<std::size_t, bool>> ends;
  unquoted_.clear();
  for (;;) {
    const std::size_t first = line.find_first_not_of(' ');
    const bool quoted = first != std::string_view::npos && line[first] == '"';
    if (quoted) {
      line.remove_prefix(first + 1);
      read_quoted_field(line, first_line);
    }
    const std::string_view rest = line.substr(0, line.find(dialect_.delimiter));
    if (!quoted) {
      unquoted_ += rest;
    } else if (!trim(rest).empty()) {
      lines_.input().fail(excerpt(rest) +
                          " follows a closing quote; a quote inside quotes is \"\"");
    }
    ends.emplace_back(unquoted_.size(), quoted);
    if (rest.size() == line.size()) break;
    line.remove_prefix(rest.size() + 1);
  }
  lines_.input().set_line(first_line);
  std::size_t start = 0;
  for (const auto& [end, quoted] : ends) {
    add_field(std::string_view(unquoted_).substr(start, end - start), quoted);
    start = end;
  }
}

void Rows::read_quoted_field(std::string_view& line, std::uint64_t first_line) {
  for (;;) {
    const std::size_t quote = line.find('"');
    unquoted_ += line.substr(0, quote);
    if (quote != std::string_view::npos) {
      line.remove_prefix(quote + 1);
      if (!line.starts_with('"')) return;
      unquoted_ += '"';
      line.remove_prefix(1);
      continue;
    }
    const bool too_long = unquoted_.size() > lines_.rules().max_bytes;
    if (too_long || !lines_.next(line)) {
      lines_.input().set_line(first_line);
      lines_.input().fail(
          "a quote opens here and is not closed" +
          (too_long ? " within " + count_of(lines_.rules().max_bytes, "byte") : ""));
    }
    unquoted_ += lines_.last_break();
  }
}

}  // namespace belga::trace
