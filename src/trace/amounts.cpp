#include <cmath>

#include "belga/error.hpp"
#include "trace/escape.hpp"
#include "trace/text.hpp"

namespace belga::text {
namespace {

[[noreturn]] void refuse_amount(std::string_view text, const char* wanted) {
  throw Error(ErrorCode::invalid_argument, trace::excerpt(text) + " is not " + wanted);
}

}  // namespace

std::uint64_t parse_count(std::string_view text) {
  const std::optional<std::uint64_t> count = trace::parse_amount(text);
  if (!count) refuse_amount(text, "a whole number, such as 4000000 or 4e6");
  return *count;
}

double parse_fraction(std::string_view text) {
  const std::optional<double> real = trace::parse_real(text);
  if (!real) refuse_amount(text, "a number, such as 0.5");
  return *real;
}

std::uint64_t parse_size(std::string_view text) {
  const std::size_t unit_at = std::min(text.find_first_not_of("0123456789."), text.size());
  const std::string unit = trace::lower_case(trace::trim(text.substr(unit_at)));
  const std::size_t power = unit.empty() || unit == "b" ? 0 : std::string("bkmgt").find(unit[0]);
  const std::optional<double> number = trace::parse_real(text.substr(0, unit_at));
  if (number && power != std::string::npos &&
      (unit.size() <= 1 || trace::is_one_of(unit.substr(1), {"ib", "b"}))) {
    const double bytes = std::ldexp(*number, 10 * static_cast<int>(power));
    if (bytes <= 0x1p53 && (power != 0 || bytes == std::floor(bytes))) {
      return static_cast<std::uint64_t>(bytes);
    }
  }
  refuse_amount(text, "a size, such as 4096, 256K, 16MiB or 1G");
}

}  // namespace belga::text
