#pragma once

#include <map>

#include "belga/db.hpp"

namespace belga::store {

// The union of some key ranges.
class RangeSet {
 public:
  // From the first key of each range to its end. They neither overlap nor touch.
  using Ranges = std::map<std::string, std::optional<std::string>, std::less<>>;

  const Ranges& ranges() const { return ranges_; }

  void add(Range range) {
    if (range.to && *range.to <= range.from) return;
    const auto end = range.to ? ranges_.upper_bound(*range.to) : ranges_.end();
    while (end != ranges_.begin()) {
      const auto& [from, to] = *std::prev(end);
      if (to && *to < range.from) break;
      range.from = std::min(range.from, from);
      if (range.to && (!to || *to > *range.to)) range.to = to;
      ranges_.erase(std::prev(end));
    }
    ranges_.emplace(std::move(range.from), std::move(range.to));
  }

  bool holds(std::string_view key) const {
    const auto after = ranges_.upper_bound(key);
    if (after == ranges_.begin()) return false;
    const std::optional<std::string>& to = std::prev(after)->second;
    return !to || key < *to;
  }

 private:
  Ranges ranges_;
};

}  // namespace belga::store
