// A row of results is a list of named figures.
#pragma once

#include <string>
#include <vector>

#include "belga/figures.hpp"

namespace belga::replayer {

using Rows = std::vector<Figures>;

bool has_column(const Figures& row, const std::string& column);
double number_in(const Figures& row, const std::string& column);     // NaN if it has none.
std::string text_in(const Figures& row, const std::string& column);  // Empty if it has none.
void add_missing_columns(Figures& row, const Figures& more);

// Of a column over some rows, such as the runs of several seeds.
struct Spread {
  double mean;
  double least;
  double most;
};
Spread spread_of(const Rows& rows, const std::string& column);

// Rows that agree on `columns` stay together, in order of first appearance.
std::vector<Rows> group_rows(const Rows& rows, const std::vector<std::string>& columns);

}  // namespace belga::replayer
