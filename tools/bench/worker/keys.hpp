#pragma once

#include <algorithm>
#include <vector>

#include "worker/records.hpp"

namespace belga::bench {

// A key of 20 to 60 bytes for each number below 26^6: one of three stems, and then letters.
inline std::string text_key(std::uint64_t number) {
  constexpr std::array stems = {"user/", "order/2026/", "https://example.org/"};
  constexpr std::uint64_t six_letters = 308'915'776;
  std::uint64_t state = number;
  const auto next = [&state] {
    state = (state ^ state >> 29) * 0xBF58476D1CE4E5B9 + 0x9E3779B97F4A7C15;
    return state >> 24;
  };
  next();
  std::string key = stems.at(next() % stems.size());
  const std::size_t bytes = 20 + next() % 41;
  for (std::uint64_t unique = number * 190'921'427 % six_letters, left = 6; left > 0; --left) {
    key += static_cast<char>('a' + unique % 26);
    unique /= 26;
  }
  while (key.size() < bytes) key += static_cast<char>('a' + next() % 26);
  return key;
}

// A key of eight bytes, or of sixteen or more. It begins and ends with the number.
inline std::string padded_key(std::uint64_t number, std::size_t bytes) {
  const NumberKey ends(number);
  std::string key(ends.view());
  if (bytes == key.size()) return key;
  while (key.size() < bytes) key += text_key(number + key.size());
  key.resize(bytes - ends.view().size());
  return key.append(ends.view());
}

// The keys of some numbers, side by side in memory.
class Keys {
 public:
  template <typename NextNumber>
  Keys(std::uint64_t count, bool as_text, NextNumber next) {
    bytes_.reserve(count * (as_text ? 60 : sizeof(std::uint64_t)));
    views_.reserve(count);
    for (; count > 0; --count) {
      const NumberKey number(next());
      const std::string text = as_text ? text_key(number_in(number.view())) : "";
      const std::string_view key = as_text ? text : number.view();
      views_.emplace_back(&*bytes_.insert(bytes_.end(), key.begin(), key.end()), key.size());
    }
  }
  Keys(Keys&&) = default;

  std::span<const std::string_view> all() const { return views_; }
  void sort() { std::sort(views_.begin(), views_.end()); }

 private:
  std::vector<char> bytes_;
  std::vector<std::string_view> views_;
};

}  // namespace belga::bench
