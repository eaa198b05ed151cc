#include "trace/formats/properties.hpp"

#include "trace/escape.hpp"
#include "trace/input/lines.hpp"
#include "trace/text.hpp"

namespace belga::trace {

Properties::Properties(Input& input, const std::vector<std::string>& overrides) : input_(input) {
  Lines lines(input);
  std::string assignment;
  std::size_t total_bytes = 0;
  for (std::string_view line; lines.next(line);) {
    total_bytes += line.size() + 1;
    if (total_bytes > max_trace_line_bytes) {
      input.fail("a workload file is limited to " + count_of(max_trace_line_bytes, "byte"),
                 ErrorCode::limit_exceeded);
    }
    line = trim(line);
    if (assignment.empty() && (line.empty() || line[0] == '#' || line[0] == '!')) continue;
    assignment += line;
    if (assignment.ends_with('\\')) {
      assignment.pop_back();
    } else {
      set(assignment, input.line());
      assignment.clear();
    }
  }
  if (!assignment.empty()) set(assignment, input.line());
  input.set_line(0);
  for (const std::string& given : overrides) {
    if (!contains(given, "=")) input.fail("the property " + excerpt(given) + " is not NAME=VALUE");
    set(trim(given), 0);
  }
}

void Properties::set(std::string_view assignment, std::uint64_t line) {
  const std::string_view name = assignment.substr(0, assignment.find_first_of("=: \t"));
  std::string_view value = trim(assignment.substr(name.size()));
  if (value.starts_with('=') || value.starts_with(':')) value = trim(value.substr(1));
  entries_[lower_case(name)] = {std::string(value), line};
}

std::string Properties::text(const std::string& name, const std::string& otherwise) const {
  if (!has(name)) return otherwise;
  entries_.at(name).was_read = true;
  return entries_.at(name).value;
}

std::vector<std::string> Properties::unread() const {
  std::vector<std::string> names;
  for (const auto& [name, entry] : entries_) {
    if (!entry.was_read) names.push_back(name);
  }
  return names;
}

std::string Properties::choice(const std::string& name,
                               const std::vector<std::string>& first_is_default) const {
  std::string value = lower_case(text(name, first_is_default[0]));
  if (std::count(first_is_default.begin(), first_is_default.end(), value) == 0) {
    fail(name, "one of " + join(first_is_default));
  }
  return value;
}

std::uint64_t Properties::whole(const std::string& name, std::uint64_t otherwise,
                                std::uint64_t least, std::uint64_t most) const {
  const std::optional<std::uint64_t> value = has(name) ? parse_amount(text(name, "")) : otherwise;
  if (!value || *value < least || *value > most) {
    fail(name,
         "a whole number from " + with_commas(least) + " to the limit of " + with_commas(most),
         value && *value > most ? ErrorCode::limit_exceeded : ErrorCode::invalid_argument);
  }
  return *value;
}

double Properties::real(const std::string& name, double otherwise, double most) const {
  const std::optional<double> value = has(name) ? parse_real(text(name, "")) : otherwise;
  if (!value || *value < 0 || *value > most) {
    fail(name, "a number from 0 to " + with_commas(static_cast<std::uint64_t>(most)));
  }
  return *value;
}

void Properties::fail(const std::string& name, const std::string& expected, ErrorCode code) const {
  if (!has(name)) input_.fail(name + " is not set; pass -p " + name + "=N with " + expected, code);
  input_.set_line(entries_.at(name).line);
  input_.fail(name + " is " + excerpt(text(name, "")) + "; expected " + expected, code);
}

}  // namespace belga::trace
