// Looks at eight bytes at once. Each test sets the top bit of the bytes that pass it.
#pragma once

#include <bit>
#include <cstdint>
#include <string_view>

#include "storage/bytes.hpp"

namespace belga::trace {

constexpr std::uint64_t in_each_byte(unsigned char byte) { return byte * 0x0101010101010101U; }

// For a limit of at most 128.
constexpr std::uint64_t bytes_below(std::uint64_t word, unsigned char limit) {
  return ~(((word & in_each_byte(0x7F)) + in_each_byte(0x80 - limit)) | word) & in_each_byte(0x80);
}

constexpr std::uint64_t bytes_equal(std::uint64_t word, char byte) {
  return bytes_below(word ^ in_each_byte(byte), 1);
}

constexpr std::uint64_t bytes_not_printable_ascii(std::uint64_t word) {
  return bytes_below(word, ' ') | (bytes_below(word, 0x7F) ^ in_each_byte(0x80));
}

// The marks of `test` for up to eight bytes from `at`. Nothing outside the text is read.
template <typename Test>
[[gnu::always_inline]] inline std::uint64_t marks_at(std::string_view text, std::size_t at,
                                                     Test test) {
  const std::size_t left = text.size() - at;
  if (left >= 8) return test(storage::load<std::uint64_t>(text.data() + at));
  if (text.size() >= 8) {
    return test(storage::load<std::uint64_t>(text.data() + text.size() - 8)) >> (64 - 8 * left);
  }
  std::uint64_t word = 0;
  for (std::size_t i = 0; i < left; ++i) {
    word |= std::uint64_t{static_cast<unsigned char>(text[at + i])} << 8 * i;
  }
  return test(word) & ((std::uint64_t{1} << 8 * left) - 1);
}

inline std::size_t first_marked(std::uint64_t marks) { return std::countr_zero(marks) / 8; }

// The place of the first byte from `at` that passes, or the size of the text.
template <typename Test>
std::size_t find_byte(std::string_view text, std::size_t at, Test test) {
  for (; at < text.size(); at += 8) {
    if (const std::uint64_t marks = marks_at(text, at, test)) return at + first_marked(marks);
  }
  return text.size();
}

// For texts so short that calling memcmp costs more than comparing them.
inline bool begins_with(std::string_view text, std::string_view start) {
  if (text.size() < start.size()) return false;
  const auto same_word = [&](std::size_t at) {
    return storage::load<std::uint64_t>(&text[at]) == storage::load<std::uint64_t>(&start[at]);
  };
  std::size_t at = 0;
  while (at + 8 < start.size() && same_word(at)) at += 8;
  if (start.size() >= 8) return at + 8 >= start.size() && same_word(start.size() - 8);
  while (at < start.size() && text[at] == start[at]) ++at;
  return at == start.size();
}

inline bool same_bytes(std::string_view a, std::string_view b) {
  return a.size() == b.size() && begins_with(a, b);
}

inline bool is_printable_ascii(std::string_view text) {
  const auto other = [](std::uint64_t word) { return bytes_not_printable_ascii(word); };
  return find_byte(text, 0, other) == text.size();
}

}  // namespace belga::trace
