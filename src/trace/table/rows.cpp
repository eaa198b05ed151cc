#include "trace/table/rows.hpp"

#include "trace/escape.hpp"
#include "trace/text.hpp"
#include "trace/words.hpp"

namespace belga::trace {

namespace {

// A spreadsheet's errors also start with '#', and a row that opens with one is still a row.
bool starts_a_comment(std::string_view line, char delimiter) {
  return line.starts_with('#') &&
         !is_one_of(line.substr(0, line.find(delimiter)),
                    {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"});
}

}  // namespace

bool Rows::next() {
  std::string_view line;
  while (lines_.next(line)) {
    fields_.clear();
    comment_ = dialect_.comments && starts_a_comment(line, dialect_.delimiter);
    if (dialect_.delimiter == ' ') line = trim(line);
    if (comment_ || line.find('"') == std::string_view::npos) {
      split_plain(line);
    } else {
      split_quoted(line);
    }
    if (dialect_.trim_start || dialect_.trim_end || dialect_.delimiter == ' ') drop_padding();
    measure();
    if (width_ != 0) return true;
  }
  return false;
}

// A quoted blank was meant, but a row of nothing but "" is how some programs save an empty row.
void Rows::measure() {
  const auto empty = [&](const Field& field) {
    return (field.quoted || dialect_.keeps_spaces ? field.text : trim_end(field.text)).empty();
  };
  width_ = fields_.size();
  while (width_ > 0 && empty(fields_[width_ - 1])) --width_;
}

void Rows::drop_padding() {
  for (Field& field : fields_) {
    const std::string_view text = field.text;
    if (field.quoted || text.empty() || (text.front() > ' ' && text.back() > ' ')) continue;
    if (dialect_.trim_start) field.text = trim_start(field.text);
    if (dialect_.trim_end) field.text = trim_end(field.text);
    field.lost_spaces = field.text.size() != text.size();
  }
  if (dialect_.delimiter != ' ') return;
  std::erase_if(fields_, [](const Field& field) { return !field.quoted && field.text.empty(); });
}

std::string_view Rows::text() {
  text_.clear();
  for (const Field& field : fields_) {
    if (&field != fields_.data()) text_ += dialect_.delimiter;
    if (field.quoted) text_ += '"';
    for (const char c : field.text) text_.append(field.quoted && c == '"' ? 2 : 1, c);
    if (field.quoted) text_ += '"';
  }
  return text_;
}

void Rows::merge(std::size_t first, std::size_t count) {
  merged_ = fields_[first].text;
  for (const Field& part : std::span(fields_).subspan(first + 1, count - 1)) {
    (merged_ += dialect_.delimiter) += part.text;
  }
  fields_[first].text = merged_;
  fields_.erase(fields_.begin() + first + 1, fields_.begin() + first + count);
  width_ -= count - 1;
}

void Rows::split_plain(std::string_view line) {
  const auto is_delimiter = [delimiter = dialect_.delimiter](std::uint64_t word) {
    return bytes_equal(word, delimiter);
  };
  std::size_t start = 0;
  for (std::size_t at = 0; at < line.size(); at += 8) {
    for (std::uint64_t marks = marks_at(line, at, is_delimiter); marks != 0; marks &= marks - 1) {
      const std::size_t end = at + first_marked(marks);
      fields_.emplace_back().text = {line.data() + start, end - start};
      start = end + 1;
    }
  }
  fields_.emplace_back().text = line.substr(start);
}

// A quoted field may go on over later lines, so the whole row is copied.
void Rows::split_quoted(std::string_view line) {
  const std::uint64_t first_line = lines_.input().line();
  ends_.clear();
  unquoted_.clear();
  for (;;) {
    const std::size_t first = dialect_.keeps_spaces ? 0 : line.find_first_not_of(' ');
    const bool quoted = first < line.size() && line[first] == '"';
    if (quoted) {
      line.remove_prefix(first + 1);
      read_quoted_field(line, first_line);
    }
    const std::string_view rest = line.substr(0, line.find(dialect_.delimiter));
    if (!quoted) {
      unquoted_ += rest;
    } else if (!(dialect_.keeps_spaces ? rest : trim(rest)).empty()) {
      lines_.input().reject(excerpt(rest) +
                            " follows a closing quote; a quote inside quotes is \"\"");
    }
    ends_.push_back(unquoted_.size());
    const bool lost_spaces = quoted && dialect_.delimiter != ' ' && first + rest.size() != 0;
    fields_.push_back({{}, quoted, lost_spaces});
    if (rest.size() == line.size()) break;
    line.remove_prefix(rest.size() + 1);
  }
  lines_.input().set_line(first_line);
  std::size_t start = 0;
  for (std::size_t at = 0; at < ends_.size(); ++at) {
    fields_[at].text = std::string_view(unquoted_).substr(start, ends_[at] - start);
    start = ends_[at];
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
    if (too_long || dialect_.one_line_rows || !lines_.next(line)) {
      lines_.input().set_line(first_line);
      lines_.input().reject(
          "a quote opens here and is not closed" +
          (too_long ? " within " + count_of(lines_.rules().max_bytes, "byte") : ""));
    }
    unquoted_ += lines_.last_break();
  }
}

}  // namespace belga::trace
