// The points of an advice as one curve for each index, and the words for their figures.
#pragma once

#include <cmath>

#include "replay/row.hpp"
#include "replay/words.hpp"

namespace belga::replayer {

struct Curve {
  std::string index;
  Rows points;  // By rising memory.

  std::size_t size() const { return points.size(); }
  double transfers(std::size_t at) const { return number_in(points[at], "io_per_request"); }
  double reads(std::size_t at) const { return number_in(points[at], "reads_per_request"); }
  double writes(std::size_t at) const { return number_in(points[at], "writes_per_request"); }
  double total_transfers(std::size_t at) const {
    return number_in(points[at], "reads") + number_in(points[at], "writes");
  }
  double memory_bytes(std::size_t at) const { return number_in(points[at], "memory_bytes"); }
  double memory_share(std::size_t at) const { return number_in(points[at], "memory_share"); }
};

// The plain B+tree's comes first.
inline std::vector<Curve> curves_of(const Rows& points) {
  std::vector<Curve> curves;
  for (Rows& rows : group_rows(points, {"name"})) {
    curves.push_back({text_in(rows[0], "name"), std::move(rows)});
  }
  return curves;
}

inline std::string percent(double share) { return fixed(100 * share, 0) + "%"; }

// With three decimals, or as many as show two digits.
inline std::string rate_in_words(double rate) {
  return fixed(rate, rate > 0 ? std::max(3.0, 1 - std::floor(std::log10(rate))) : 0);
}

inline std::string size_in_words(double bytes) {
  constexpr std::array units{" bytes", " KiB", " MiB", " GiB", " TiB"};
  std::size_t unit = 0;
  for (; bytes >= 1024 && unit + 1 < units.size(); ++unit) bytes /= 1024;
  return fixed(bytes, unit == 0 || bytes >= 100 ? 0 : 1) + units[unit];
}

}  // namespace belga::replayer
