#include "trace/table/json_pattern.hpp"

#include <algorithm>

#include "trace/words.hpp"

namespace belga::trace {
namespace {

// After so many in a row, a pattern is not tried again until the next one is learnt.
constexpr int most_pattern_misses = 8;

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
  using Kind = JsonLine::Kind;
  struct Place {
    std::string_view span;
    Takes takes;
    std::size_t text;
  };
  for (const std::size_t at : wanted) {
    if (at == absent) continue;
    if (line.nodes()[at].kind == Kind::null || std::ranges::count(wanted, at) > 1) return;
  }
  std::vector<Place> places;
  places.reserve(line.nodes().size() + wanted.size());
  for (std::size_t at = 1; at < line.nodes().size(); ++at) {
    const JsonLine::Node& node = line.nodes()[at];
    const auto found = std::ranges::find(wanted, at);
    const std::size_t text = found == wanted.end() ? absent : found - wanted.begin();
    if (node.kind == Kind::string) {
      places.push_back({node.token.substr(1, node.token.size() - 2), Takes::string, text});
    } else if (node.kind == Kind::number || node.kind == Kind::boolean) {
      places.push_back(
          {node.token, node.kind == Kind::number ? Takes::number : Takes::boolean, text});
    } else if (text != absent) {
      places.push_back({node.text.substr(0, 0), Takes::opening, text});
      places.push_back({node.text.substr(node.text.size()), Takes::closing, text});
    }
  }
  std::ranges::sort(places, {}, [](const Place& place) { return place.span.data(); });
  holes_.clear();
  const char* done = line.text().data();
  for (const auto& [span, takes, text] : places) {
    holes_.push_back({{done, span.data()}, takes, text});
    done = span.data() + span.size();
  }
  end_ = line.text().substr(done - line.text().data());
  misses_ = std::min(misses_, most_pattern_misses - 1);
}

bool JsonPattern::match(std::string_view line, Texts& texts) {
  if (misses_ == most_pattern_misses) return false;
  misses_ = fill_holes(line, texts) ? 0 : misses_ + 1;
  return misses_ == 0;
}

inline bool JsonPattern::fill_holes(std::string_view line, Texts& texts) const {
  std::size_t at = 0;
  for (const Hole& hole : holes_) {
    if (!begins_with(line.substr(at), hole.before)) return false;
    at += hole.before.size();
    const char* start = line.data() + at;
    if (hole.takes == Takes::string) {
      at = end_of_plain_string(line, at);
    } else if (hole.takes == Takes::closing) {
      start = texts[hole.text]->data();
    } else if (hole.takes != Takes::opening) {
      at = hole.takes == Takes::number ? end_of_decimal(line, at) : end_of_boolean(line, at);
      if (line.data() + at == start) return false;
    }
    if (hole.text != absent) texts[hole.text].emplace(start, line.data() + at);
  }
  return !holes_.empty() && same_bytes(line.substr(at), end_);
}

}  // namespace belga::trace
