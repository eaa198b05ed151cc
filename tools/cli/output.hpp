// Results go to standard output, and everything else to standard error.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace belga::cli {

// Both throw if the output cannot be written, so that a full disk is never a short result.
void print(std::string_view text);
void flush_output();

// For many short lines: gather them in `text`, call this after each, and print the rest at the end.
inline void print_if_long(std::string& text) {
  if (text.size() < std::size_t{64} << 10) return;
  print(text);
  text.clear();
}

void tell(std::string_view message);  // One line, safe for a terminal.

struct Figure {
  std::string name;
  std::variant<std::uint64_t, double, std::string> value;
};
using Figures = std::vector<Figure>;

void print_json(const Figures& figures);                // One object on one line.
void print_figures(const Figures& figures, bool json);  // That, or a line for each.
// The first column is set left and the others right.
void print_table(const std::vector<std::vector<std::string>>& rows);

std::string fixed(double number, int decimals);

// A line that is redrawn during a long run, on a terminal only, and erased at the end.
class Progress {
 public:
  // A total of 0 is unknown.
  Progress(std::string_view label, std::uint64_t total, std::string unit);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void wait_for(std::string_view step);  // Names a step that cannot tell how far it is.
  void show(std::uint64_t done);         // Reads the clock, so call it every thousand steps or so.

 private:
  using Clock = std::chrono::steady_clock;

  void draw(const std::string& text);

  std::string label_;
  std::uint64_t total_;
  std::string unit_;
  bool on_terminal_;
  Clock::time_point start_ = Clock::now();
  std::optional<Clock::time_point> drawn_;
  bool waiting_ = false;
};

}  // namespace belga::cli
