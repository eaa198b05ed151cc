// The kinds of figure, as gnuplot scripts.
#pragma once

#include "replay/row.hpp"

namespace belga::replayer {

enum class Scale {
  linear,  // From 0.
  log10,
  log2,  // With a tick at each value of the data.
};

struct Axis {
  std::string column;
  std::string label;
  Scale scale = Scale::linear;
};

struct LineChart {
  std::string title;
  Axis x;
  Axis y;
  std::string series;              // The column whose values name the lines.
  std::string series_prefix = {};  // Comes before those in the legend.
  Axis guide = {};                 // A column that is drawn as a dashed line, if any.
};

// Rows that share a line and an x are drawn as their mean, with a bar from the least to the most.
std::string line_chart(const LineChart& chart, const Rows& rows);

// One bar for each name, likewise.
std::string bar_chart(const std::string& title, const std::string& name_column, const Axis& length,
                      const Rows& rows);

struct MapCell {
  std::size_t row;
  std::size_t column;
  std::string name;  // Of a structure.
  std::string detail;
  std::string runner_up;
};

struct CellMap {
  std::string title;
  std::vector<std::string> row_labels = {};
  std::vector<std::vector<std::string>> column_labels = {};  // Lines of text, from the top.
  std::vector<MapCell> cells = {};
};

std::string map_chart(const CellMap& map);

}  // namespace belga::replayer
