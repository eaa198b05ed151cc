#include "replay/row.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>

namespace belga::replayer {

bool has_column(const Figures& row, const std::string& column) {
  return find_figure(row, column) != nullptr;
}

double number_in(const Figures& row, const std::string& column) {
  const Figure* figure = find_figure(row, column);
  if (figure == nullptr) return NAN;
  if (const auto* whole = std::get_if<std::uint64_t>(&figure->value)) return *whole;
  const auto* real = std::get_if<double>(&figure->value);
  return real != nullptr ? *real : NAN;
}

std::string text_in(const Figures& row, const std::string& column) {
  std::ostringstream text;
  if (const Figure* figure = find_figure(row, column)) {
    std::visit([&](const auto& value) { text << value; }, figure->value);
  }
  return text.str();
}

void add_missing_columns(Figures& row, const Figures& more) {
  for (const Figure& figure : more) {
    if (!has_column(row, figure.name)) row.push_back(figure);
  }
}

Spread spread_of(const Rows& rows, const std::string& column) {
  Spread spread{0, HUGE_VAL, -HUGE_VAL};
  for (const Figures& row : rows) {
    const double value = number_in(row, column);
    spread = {spread.mean + value, std::min(spread.least, value), std::max(spread.most, value)};
  }
  spread.mean /= rows.size();
  return spread;
}

std::vector<Rows> group_rows(const Rows& rows, const std::vector<std::string>& columns) {
  std::vector<Rows> groups;
  std::map<std::vector<std::string>, std::size_t> group_of;
  for (const Figures& row : rows) {
    std::vector<std::string> values;
    values.reserve(columns.size());
    for (const std::string& column : columns) values.push_back(text_in(row, column));
    const auto [entry, is_new] = group_of.try_emplace(values, groups.size());
    if (is_new) groups.emplace_back();
    groups[entry->second].push_back(row);
  }
  return groups;
}

}  // namespace belga::replayer
