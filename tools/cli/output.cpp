#include "cli/output.hpp"

#include <unistd.h>

#include <cerrno>
#include <cmath>
#include <cstdio>
#include <nlohmann/json.hpp>
#include <system_error>
#include <utility>

#include "belga/error.hpp"

namespace belga::cli {
namespace {

bool is_progress_drawn = false;

[[noreturn]] void fail_output() {
  throw Error(ErrorCode::io, "cannot write the output: " + std::generic_category().message(errno));
}

std::string readable(const Figure& figure) {
  if (const auto* text = std::get_if<std::string>(&figure.value)) return text::printable(*text);
  if (const auto* whole = std::get_if<std::uint64_t>(&figure.value)) {
    return with_commas(*whole);
  }
  const double real = std::get<double>(figure.value);
  return real >= 1000 ? with_commas(std::llround(real)) : fixed(real, 3);
}

}  // namespace

void print(std::string_view text) {
  Progress::erase();
  if (!text.empty() && std::fwrite(text.data(), 1, text.size(), stdout) != text.size())
    fail_output();
}

void flush_output() {
  if (std::fflush(stdout) != 0) fail_output();
}

void tell(std::string_view message) {
  Progress::erase();
  std::fprintf(stderr, "belga: %s\n", text::printable(message).c_str());
}

void warn(const std::string& doubt) { tell("warning: " + doubt); }

void tell_of_file(const std::string& path, const std::string& content,
                  const std::vector<std::string>& notes, const std::vector<std::string>& warnings) {
  const std::string name = path == "-" ? "standard input: " : path + ": ";
  tell(name + content + "; " + join(notes));
  for (const std::string& warning : warnings) warn(name + warning);
}

std::string as_json(const Figures& figures) {
  nlohmann::ordered_json object = nlohmann::ordered_json::object();
  for (const Figure& figure : figures) {
    std::visit([&](const auto& value) { object[figure.name] = value; }, figure.value);
  }
  return object.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

void print_json(const Figures& figures) { print(as_json(figures) + "\n"); }

void print_figures(const Figures& figures, bool json) {
  if (json) return print_json(figures);
  std::vector<std::vector<std::string>> rows;
  for (const Figure& figure : figures) {
    std::string label = figure.name;
    std::replace(label.begin(), label.end(), '_', ' ');
    rows.push_back({label, readable(figure)});
  }
  print_table(rows);
}

void print_table(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t at = 0; at < row.size(); ++at)
      widths[at] = std::max(widths[at], row[at].size());
  }
  for (const auto& row : rows) {
    std::string line = row[0] + std::string(widths[0] - row[0].size(), ' ');
    for (std::size_t at = 1; at < row.size(); ++at) {
      line.append(2 + widths[at] - row[at].size(), ' ') += row[at];
    }
    print(line + "\n");
  }
}

void Progress::erase() {
  if (std::exchange(is_progress_drawn, false)) std::fputs("\r\x1B[K", stderr);
}

void Progress::show(std::string_view step, std::uint64_t done, std::uint64_t total) {
  static const bool on_terminal = ::isatty(STDERR_FILENO) != 0;
  if (!on_terminal) return;
  const Clock::time_point now = Clock::now();
  if (step != step_) {
    step_ = step;
    step_start_ = now;
  }
  if (now - drawn_ < std::chrono::milliseconds(250)) return;
  drawn_ = now;
  std::string line = text::printable(step) + (done == 0 ? "..." : ": " + count_of(done, unit_));
  if (total != 0 && done != 0) {
    const double share = static_cast<double>(done) / total;
    const double seconds = std::chrono::duration<double>(now - step_start_).count();
    line += ", " + fixed(100 * share, 0) + "%, " + fixed(seconds / share - seconds, 0) + " s left";
  }
  erase();
  std::fputs(line.c_str(), stderr);
  is_progress_drawn = true;
}

}  // namespace belga::cli
