#include "cli/output.hpp"

#include <unistd.h>

#include <array>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <nlohmann/json.hpp>
#include <system_error>
#include <utility>

#include "belga/error.hpp"
#include "trace/escape.hpp"
#include "trace/text.hpp"

namespace belga::cli {
namespace {

constexpr const char* erase_line = "\r\x1B[K";

[[noreturn]] void fail_output() {
  throw Error(ErrorCode::io, "cannot write the output: " + std::generic_category().message(errno));
}

std::string readable(const Figure& figure) {
  if (const auto* text = std::get_if<std::string>(&figure.value)) return trace::printable(*text);
  if (const auto* whole = std::get_if<std::uint64_t>(&figure.value)) {
    return trace::with_commas(*whole);
  }
  const double real = std::get<double>(figure.value);
  return real >= 1000 ? trace::with_commas(std::llround(real)) : fixed(real, 3);
}

}  // namespace

void print(std::string_view text) {
  if (!text.empty() && std::fwrite(text.data(), 1, text.size(), stdout) != text.size())
    fail_output();
}

void flush_output() {
  if (std::fflush(stdout) != 0) fail_output();
}

void tell(std::string_view message) {
  std::fprintf(stderr, "belga: %s\n", trace::printable(message).c_str());
}

void print_json(const Figures& figures) {
  nlohmann::ordered_json object = nlohmann::ordered_json::object();
  for (const Figure& figure : figures) {
    std::visit([&](const auto& value) { object[figure.name] = value; }, figure.value);
  }
  print(object.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + "\n");
}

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

std::string fixed(double number, int decimals) {
  std::array<char, 64> text{};
  std::snprintf(text.data(), text.size(), "%.*f", decimals, number);
  return text.data();
}

Progress::Progress(std::string_view label, std::uint64_t total, std::string unit)
    : label_(trace::printable(label)),
      total_(total),
      unit_(std::move(unit)),
      on_terminal_(::isatty(STDERR_FILENO) != 0) {}

Progress::~Progress() {
  if (drawn_) std::fputs(erase_line, stderr);
}

void Progress::wait_for(std::string_view step) {
  if (!on_terminal_) return;
  waiting_ = true;
  draw(std::string(step) + "...");
}

void Progress::draw(const std::string& text) {
  drawn_ = Clock::now();
  std::fprintf(stderr, "%s%s: %s", erase_line, label_.c_str(), text.c_str());
}

void Progress::show(std::uint64_t done) {
  if (!on_terminal_) return;
  if (std::exchange(waiting_, false)) start_ = Clock::now();
  if (Clock::now() - drawn_.value_or(start_) < std::chrono::milliseconds(250)) return;
  std::string line = trace::count_of(done, unit_);
  if (total_ != 0 && done != 0) {
    const double share = static_cast<double>(done) / total_;
    const double seconds = std::chrono::duration<double>(Clock::now() - start_).count();
    line += ", " + fixed(100 * share, 0) + "%, " + fixed(seconds / share - seconds, 0) + " s left";
  }
  draw(line);
}

}  // namespace belga::cli
