#pragma once

#include <string_view>
#include <vector>

#include "trace/input/input.hpp"
#include "trace/limits.hpp"

namespace belga::trace {

struct LineRules {
  std::size_t max_bytes = max_trace_line_bytes;
  bool require_utf8 = false;
};

// Splits an input at LF, CRLF or CR, and keeps its line number current.
class Lines {
 public:
  explicit Lines(Input& input, LineRules rules = {})
      : input_(input), rules_(rules), number_(input.line()) {}

  bool next(std::string_view& line);                      // The view lasts until the next call.
  std::string_view last_break() const { return break_; }  // What stood before this line.
  void skip(std::uint64_t count);  // Another Lines may take over the input afterwards.

  std::uint64_t number() const { return number_; }  // Of the last line.
  Input& input() const { return input_; }
  const LineRules& rules() const { return rules_; }

 private:
  std::size_t find_break(std::string_view bytes);
  void finish_break();
  std::size_t buffer_line();
  void consume_line(std::size_t size);
  void drop_long_line();
  [[noreturn]] void fail_for_memory();

  Input& input_;
  LineRules rules_;
  std::uint64_t number_;
  // How many buffered bytes are known to hold no LF, and no CR. No byte is searched twice.
  std::size_t without_lf_ = 0;
  std::size_t without_cr_ = 0;
  bool after_cr_ = false;
  bool in_long_line_ = false;  // It was rejected, and is dropped only if reading goes on.
  std::string_view break_;
};

// What detection looks at, without consuming it: the whole lines of the first 64 KiB, or as much
// of the first line. The views last until the input is read.
std::string_view head_text(Input& input);
std::vector<std::string_view> head_lines(Input& input);  // Leaves out empty ones.

bool looks_binary(Input& input);

}  // namespace belga::trace
