// Small operations on text that every parser shares. None depends on the locale.
#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace belga::trace {

constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

constexpr std::string_view trim_start(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  return text;
}

constexpr std::string_view trim_end(std::string_view text) {
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

constexpr std::string_view trim(std::string_view text) { return trim_end(trim_start(text)); }

// Removes the first word, and the blanks before it, from `text`.
constexpr std::string_view take_word(std::string_view& text) {
  text = trim_start(text);
  std::size_t size = 0;
  while (size < text.size() && !is_blank(text[size])) ++size;
  const std::string_view word = text.substr(0, size);
  text.remove_prefix(size);
  return word;
}

inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

inline bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

constexpr char lower_case(char c) { return c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c; }

inline bool same_letters(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, [](char x, char y) { return lower_case(x) == lower_case(y); });
}

// The share of the items that pass the test; 0 if there are none.
template <typename Items, typename Test>
double share_of(const Items& items, Test test) {
  const auto passed = std::count_if(items.begin(), items.end(), test);
  return items.empty() ? 0 : static_cast<double>(passed) / static_cast<double>(items.size());
}

// Decimal digits alone, with a value that fits.
inline std::optional<std::uint64_t> parse_unsigned(std::string_view text) {
  constexpr std::size_t safe_digits = 19;
  if (text.empty()) return std::nullopt;
  std::uint64_t value = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const unsigned digit = text[at] - '0';
    if (digit > 9 || (at >= safe_digits && value > (~std::uint64_t{0} - digit) / 10)) {
      return std::nullopt;
    }
    value = 10 * value + digit;
  }
  return value;
}

// A finite number in any of the ways a spreadsheet writes one: " 12", "0.5", "1.2E+3".
std::optional<double> parse_real(std::string_view text);
// The same, for a size or a count, which must be whole. Keys are never read this loosely.
std::optional<std::uint64_t> parse_amount(std::string_view text);

std::string lower_case(std::string_view text);
std::string with_commas(std::uint64_t number);
std::string count_of(std::uint64_t number, std::string_view noun);  // "1 key", "1,000 keys".
std::string join(const std::vector<std::string>& parts, std::string_view separator = ", ");
std::string join_with_and(std::vector<std::string> parts);  // "a, b and c".
std::vector<std::string_view> split(std::string_view text, char separator);

}  // namespace belga::trace
