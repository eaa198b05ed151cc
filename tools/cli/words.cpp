#include "cli/words.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace belga::cli {

std::string with_commas(std::uint64_t number) {
  return fmt::format("{}", fmt::group_digits(number));
}

std::string count_of(std::uint64_t number, const std::string& noun) {
  return fmt::format("{} {}{}", with_commas(number), noun, number == 1 ? "" : "s");
}

std::string fixed(double number, int decimals) { return fmt::format("{:.{}f}", number, decimals); }

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  return fmt::to_string(fmt::join(parts, separator));
}

std::string escaped(std::string_view bytes) {
  std::string line;
  text::append_escaped(line, bytes);
  return line;
}

std::string excerpt(std::string_view bytes) {
  const std::string_view start = bytes.substr(0, 60);
  return fmt::format("'{}{}'", text::printable(start), start == bytes ? "" : "...");
}

}  // namespace belga::cli
