#include "cli/experiment/charts.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <set>
#include <sstream>
#include <utility>

#include "cli/markup.hpp"
#include "trace/text.hpp"

namespace belga::cli {
namespace {

// The first five are Okabe and Ito's, which colour-blind readers can tell apart.
constexpr std::array<const char*, 14> chart_colours{
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#7b3fbf", "#333333",
    "#882255", "#999933", "#56b4e9", "#44aa99", "#aa4499", "#661100", "#888888"};
constexpr std::array<int, 7> point_shapes{7, 5, 9, 13, 11, 6, 4};

std::string colour_of(std::size_t series) {
  return std::string("rgb '") + chart_colours[series % chart_colours.size()] + "'";
}

std::string gnuplot_text(const std::string& text) { return "'" + as_markup_text(text) + "'"; }

std::ostringstream begin_script(const std::string& title, std::size_t width, std::size_t height) {
  std::ostringstream script;
  script.precision(10);
  script << "set encoding utf8\nset terminal svg size " << width << "," << height
         << " noenhanced font 'Helvetica,Arial,sans-serif' background 'white'\n"
         << "set title " << gnuplot_text(title) << " font ',15'\n"
         << "set border 3 linecolor rgb '#555555'\nset tics nomirror out scale 0.6\n";
  return script;
}

// On an axis of large numbers, powers of two and their predecessors become 2 with a superscript.
std::string tick_label(std::uint64_t value, double largest) {
  const bool is_round = std::has_single_bit(value) || (value > 7 && std::has_single_bit(value + 1));
  if (largest < 10'000 || !is_round) return trace::with_commas(value);
  constexpr std::array<const char*, 10> raised{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string label = "2";
  for (const char digit : std::to_string(std::bit_width(value - 1))) label += raised[digit - '0'];
  return label;
}

void set_axis(std::ostream& script, char name, const Axis& axis, const Rows& rows) {
  std::set<double> values;
  for (const Figures& row : rows) values.insert(number_in(row, axis.column));
  script << "set " << name << "label " << gnuplot_text(axis.label) << "\n";
  // A logarithmic axis cannot show zero, and over a narrow range it would have no ticks.
  const bool narrow = axis.scale == Scale::log10 && *values.rbegin() < 5 * *values.begin();
  if (axis.scale == Scale::linear || *values.begin() <= 0 || narrow) {
    script << "set " << name << "range [0:" << (*values.rbegin() > 0 ? "*" : "1") << "]\n";
    return;
  }
  script << "set logscale " << name << "\nset " << name << "range [" << *values.begin() / 1.25
         << ":" << *values.rbegin() * 1.25 << "]\n";
  std::vector<std::string> ticks;
  if (axis.scale == Scale::log2) {
    for (const double value : values) {
      ticks.push_back(gnuplot_text(tick_label(value, *values.rbegin())) + " " + fixed(value, 0));
    }
  } else {
    for (int power = -9; power < 9; ++power) {
      for (const char* digit : {"1e", "2e", "5e"}) ticks.push_back(digit + std::to_string(power));
    }
  }
  script << "set " << name << "tics (" << trace::join(ticks) << ")\nset format " << name
         << " '%g'\n";
}

void add_points(std::ostream& script, const std::string& block, Rows rows, const Axis& x,
                const Axis& y) {
  std::stable_sort(rows.begin(), rows.end(), [&](const Figures& a, const Figures& b) {
    return number_in(a, x.column) < number_in(b, x.column);
  });
  script << block << " << END\n";
  for (const Figures& row : rows) {
    script << number_in(row, x.column) << " " << number_in(row, y.column) << "\n";
  }
  script << "END\n";
}

void add_label(std::ostream& script, const std::string& text, double x, double y,
               const char* style) {
  script << "set label " << gnuplot_text(text) << " at " << x << "," << y << " front " << style
         << "\n";
}

}  // namespace

std::string line_chart(const LineChart& chart, const Rows& rows) {
  std::ostringstream script = begin_script(chart.title, 720, 380);
  script << "set grid linetype 1 linecolor rgb '#e4e4e4'\n"
            "set rmargin 24\nset key at screen 0.76, graph 1 left top Left reverse samplen 2 "
            "spacing 1.2\n";
  set_axis(script, 'x', chart.x, rows);
  set_axis(script, 'y', chart.y, rows);
  std::vector<std::string> plots;
  for (const Rows& series : group_rows(rows, {chart.series})) {
    const std::size_t number = plots.size();
    const std::string block = "$line" + std::to_string(number);
    add_points(script, block, series, chart.x, chart.y);
    plots.push_back(block + " with linespoints linewidth 2 pointsize 0.6 pointtype " +
                    std::to_string(point_shapes[number % point_shapes.size()]) + " linecolor " +
                    colour_of(number) + " title " +
                    gnuplot_text(chart.series_prefix + text_in(series[0], chart.series)));
  }
  if (!chart.guide.column.empty()) {
    add_points(script, "$guide", rows, chart.x, chart.guide);
    plots.push_back("$guide with lines dashtype 2 linewidth 1.5 linecolor rgb 'black' title " +
                    gnuplot_text(chart.guide.label));
  }
  script << "plot " << trace::join(plots, ", \\\n  ") << "\n";
  return script.str();
}

std::string bar_chart(const std::string& title, const std::string& name_column, const Axis& length,
                      const Rows& rows) {
  std::ostringstream script = begin_script(title, 720, 120 + 28 * rows.size());
  set_axis(script, 'x', length, rows);
  script << "unset key\nunset ytics\nset lmargin 18\nset rmargin 9\nset yrange ["
         << rows.size() - 0.4 << ":-0.6]\n";
  std::ostringstream bars;
  for (std::size_t at = 0; at < rows.size(); ++at) {
    const double value = number_in(rows[at], length.column);
    add_label(script, text_in(rows[at], name_column), 0, at, "right offset -1,0");
    add_label(script, fixed(value, 3), value, at, "left offset 0.5,0");
    bars << value << " " << at << "\n";
  }
  script << "$bars << END\n"
         << bars.str() << "END\nplot $bars using 1:2:(0):1:($2-0.35):($2+0.35) with boxxyerror "
         << "fillstyle solid noborder linecolor " << colour_of(0) << "\n";
  return script.str();
}

std::string map_chart(const CellMap& map) {
  constexpr std::size_t cell_width = 82, cell_height = 38, top = 90, edge = 10, letter_width = 8;
  std::size_t left = 2 * edge;
  for (const std::string& label : map.row_labels) {
    left = std::max(left, 2 * edge + letter_width * label.size());
  }
  const std::size_t columns = map.column_labels.size();
  const double width = std::max<std::size_t>(720, left + cell_width * columns + edge);
  const double height = top + cell_height * map.row_labels.size() + edge;
  std::ostringstream script = begin_script("", width, height);
  script << "unset key\nunset tics\nunset border\nset label " << gnuplot_text(map.title)
         << " at screen 0.5, screen " << 1 - 22 / height << " center font ',15'\n"
         << "set margins screen " << left / width << ", screen " << 1 - edge / width << ", screen "
         << edge / height << ", screen " << 1 - top / height << "\nset xrange [0:" << columns
         << "]\nset yrange [" << map.row_labels.size() << ":0]\n";
  for (std::size_t row = 0; row < map.row_labels.size(); ++row) {
    add_label(script, map.row_labels[row], 0, row + 0.5, "right offset -1,0");
  }
  for (std::size_t column = 0; column < columns; ++column) {
    double y = 0.15 - 0.42 * map.column_labels[column].size();
    for (const std::string& line : map.column_labels[column]) {
      add_label(script, line, column + 0.5, std::exchange(y, y + 0.42), "center font ',11'");
    }
  }
  for (const MapCell& cell : map.cells) {
    script << "set object rectangle from " << cell.column << "," << cell.row << " to "
           << cell.column + 1 << "," << cell.row + 1 << " fillcolor " << colour_of(cell.colour)
           << " fillstyle transparent solid 0.4 border rgb 'white' linewidth 2\n";
    add_label(script, cell.name, cell.column + 0.5, cell.row + 0.32, "center font ',11'");
    add_label(script, cell.detail, cell.column + 0.5, cell.row + 0.7, "center font ',11'");
  }
  script << "plot -1\n";
  return script.str();
}

}  // namespace belga::cli
