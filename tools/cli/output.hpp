// Results go to standard output, and everything else to standard error.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "belga/figures.hpp"
#include "cli/words.hpp"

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
void warn(const std::string& doubt);
// Says what a file held, what was detected in it, and what may have been misread.
void tell_of_file(const std::string& path, const std::string& content,
                  const std::vector<std::string>& notes, const std::vector<std::string>& warnings);

// Reads the figures of a row by name. All but `has` take it that the figure is there.
class Row {
 public:
  explicit Row(const Figures& figures) : figures_(&figures) {}

  bool has(std::string_view name) const { return find_figure(*figures_, name) != nullptr; }
  std::uint64_t count(std::string_view name) const { return value<std::uint64_t>(name); }
  double real(std::string_view name) const { return value<double>(name); }
  const std::string& word(std::string_view name) const { return value<std::string>(name); }

 private:
  template <typename T>
  const T& value(std::string_view name) const {
    return std::get<T>(find_figure(*figures_, name)->value);
  }

  const Figures* figures_;
};

std::string as_json(const Figures& figures);
void print_json(const Figures& figures);                // One object on one line.
void print_figures(const Figures& figures, bool json);  // That, or a line for each.
// The first column is set left and the others right.
void print_table(const std::vector<std::vector<std::string>>& rows);

// A line that is redrawn during a long run, on a terminal only. It is erased at the end, and before
// anything else is said.
class Progress {
 public:
  explicit Progress(std::string unit) : unit_(std::move(unit)) {}
  ~Progress() { erase(); }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  // A total of 0 is unknown. It reads the clock, so call it every thousand units or so.
  void show(std::string_view step, std::uint64_t done, std::uint64_t total = 0);
  ProgressHook hook() { return std::bind_front(&Progress::show, this); }
  static void erase();

 private:
  using Clock = std::chrono::steady_clock;

  std::string unit_;
  std::string step_;
  Clock::time_point step_start_;
  Clock::time_point drawn_ = Clock::now();
};

}  // namespace belga::cli
