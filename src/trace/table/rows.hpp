#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "trace/input/lines.hpp"

namespace belga::trace {

struct Dialect {
  char delimiter = ',';  // A space stands for any run of spaces.
  bool comments = false;
  bool trim_start = false;  // Spaces before, and after, an unquoted field are padding.
  bool trim_end = false;
  bool keeps_spaces = false;   // Even beside quotes, and in a row of nothing else.
  bool one_line_rows = false;  // So that an open quote spoils no line but its own.
};

struct Field {
  std::string_view text;
  bool quoted = false;
  bool lost_spaces = false;
};

// Splits delimited text into fields, with the quoting of RFC 4180. Empty rows are skipped.
class Rows {
 public:
  Rows(Input& input, const Dialect& dialect, const LineRules& rules = {})
      : lines_(input, rules), dialect_(dialect) {}

  bool next();

  // These describe the current row. The input's line number is that of the row's first line.
  const std::vector<Field>& fields() const { return fields_; }
  std::size_t width() const { return width_; }  // Without the empty fields at the end.
  std::uint64_t last_line() const { return lines_.number(); }
  bool is_comment() const { return comment_; }
  std::string_view text();  // The whole row, with its quotes. It lasts until the next call.
  void merge(std::size_t first, std::size_t count);  // These fields are one, with delimiters in it.

 private:
  void split_plain(std::string_view line);
  void split_quoted(std::string_view line);
  void read_quoted_field(std::string_view& line, std::uint64_t first_line);
  void drop_padding();
  void measure();

  Lines lines_;
  Dialect dialect_;
  std::vector<Field> fields_;
  std::size_t width_ = 0;
  bool comment_ = false;
  std::string unquoted_;
  std::vector<std::size_t> ends_;  // Of the fields in unquoted_.
  std::string merged_;
  std::string text_;
};

}  // namespace belga::trace
