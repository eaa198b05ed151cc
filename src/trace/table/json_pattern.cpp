#include "trace/table/json_pattern.hpp"

#include "trace/words.hpp"

namespace belga::trace {
namespace {

std::size_t end_of_plain_string(std::string_view line, std::size_t at) {
  return find_byte(line, at, [](std::uint64_t word) {
    return bytes_not_printable_ascii(word) | bytes_equal(word, '"') | bytes_equal(word, '\\');
  });
}

std::size_t end_of_digits(std::string_view line, std::size_t at) {
  return find_byte(line, at, [](std::uint64_t word) {
    return bytes_below(word ^ in_each_byte('0'), 10) ^ in_each_byte(0x80);
  });
}

std::size_t end_of_decimal(std::string_view line, std::size_t at) {
  const std::size_t point = end_of_digits(line, at);
  if (point == at || point == line.size() || line[point] != '.') return point;
  const std::size_t end = end_of_digits(line, point + 1);
  return end == point + 1 ? point : end;
}

}  // namespace

bool JsonPattern::match(std::string_view line, Cells& cells) const {
  std::size_t at = 0;
  for (const Hole& hole : holes_) {
    if (!line.substr(at).starts_with(hole.before)) return false;
    const std::size_t start = at + hole.before.size();
    at = hole.is_string ? end_of_plain_string(line, start) : end_of_decimal(line, start);
    if (at == start && !hole.is_string) return false;
    if (hole.role) cells.of(*hole.role).emplace(line.data() + start, at - start);
  }
  return !holes_.empty() && line.substr(at) == end_;
}

}  // namespace belga::trace
