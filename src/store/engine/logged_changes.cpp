#include "store/engine/logged_changes.hpp"

namespace belga::store {

void LoggedChanges::add(std::string_view batch, const KeySpace& keys) {
  while (!batch.empty()) {
    const Change change = take_change(batch);
    if (change.kind == Change::Kind::put) {
      points_[keys.stored(change.table, change.key)] = change.value;
    } else if (change.kind == Change::Kind::erase) {
      points_[keys.stored(change.table, change.key)].reset();
    } else {
      erase(keys.stored(change.table, change.range()));
    }
  }
}

void LoggedChanges::erase(Range range) {
  if (range.to && *range.to <= range.from) return;
  points_.erase(points_.lower_bound(range.from),
                range.to ? points_.lower_bound(*range.to) : points_.end());
  const auto end = range.to ? erased_.upper_bound(*range.to) : erased_.end();
  while (end != erased_.begin()) {
    const auto& [from, to] = *std::prev(end);
    if (to && *to < range.from) break;
    range.from = std::min(range.from, from);
    if (range.to && (!to || *to > *range.to)) range.to = to;
    erased_.erase(std::prev(end));
  }
  erased_.emplace(std::move(range.from), std::move(range.to));
}

bool LoggedChanges::hides(std::string_view key) const {
  if (points_.contains(key)) return true;
  const auto after = erased_.upper_bound(key);
  if (after == erased_.begin()) return false;
  const std::optional<std::string>& to = std::prev(after)->second;
  return !to || key < *to;
}

void LoggedChanges::take_puts(std::optional<std::string_view> before,
                              const std::function<void(Record)>& use) {
  for (auto at = points_.begin(); at != points_.end() && (!before || at->first < *before);) {
    if (at->second) use({at->first, *at->second});
    at = points_.erase(at);
  }
}

}  // namespace belga::store
