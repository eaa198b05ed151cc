#include "trace/table/json_pattern.hpp"

#include <algorithm>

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
  if (point > at + 1 && line[at] == '0') return at;
  if (point == at || point == line.size() || line[point] != '.') return point;
  const std::size_t end = end_of_digits(line, point + 1);
  return end == point + 1 ? point : end;
}

std::size_t end_of_boolean(std::string_view line, std::size_t at) {
  for (const std::string_view word : {"true", "false"}) {
    if (line.substr(at).starts_with(word)) return at + word.size();
  }
  return at;
}

}  // namespace

void JsonPattern::learn(const JsonLine& line, const std::vector<std::size_t>& wanted) {
  const auto has_hole = [&](std::size_t at) {
    return line.nodes()[at].kind < JsonLine::Kind::null;
  };
  for (const std::size_t at : wanted) {
    if (at != absent && (!has_hole(at) || std::ranges::count(wanted, at) > 1)) return;
  }
  holes_.clear();
  const char* done = line.text().data();
  for (std::size_t at = 0; at < line.nodes().size(); ++at) {
    if (!has_hole(at)) continue;
    const JsonLine::Node& node = line.nodes()[at];
    const std::size_t quote = node.kind == JsonLine::Kind::string ? 1 : 0;
    const std::size_t text = std::ranges::find(wanted, at) - wanted.begin();
    holes_.push_back(
        {{done, node.token.data() + quote}, node.kind, text < wanted.size() ? text : absent});
    done = node.token.data() + node.token.size() - quote;
  }
  end_ = line.text().substr(done - line.text().data());
}

bool JsonPattern::match(std::string_view line, Texts& texts) const {
  std::size_t at = 0;
  for (const Hole& hole : holes_) {
    if (!line.substr(at).starts_with(hole.before)) return false;
    const std::size_t start = at + hole.before.size();
    if (hole.kind == JsonLine::Kind::string) {
      at = end_of_plain_string(line, start);
    } else {
      at = hole.kind == JsonLine::Kind::number ? end_of_decimal(line, start)
                                               : end_of_boolean(line, start);
      if (at == start) return false;
    }
    if (hole.text != absent) texts[hole.text].emplace(line.data() + start, at - start);
  }
  return !holes_.empty() && line.substr(at) == end_;
}

}  // namespace belga::trace
