#include "replay/experiment/charts.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <set>
#include <sstream>
#include <utility>

#include "replay/experiment/styles.hpp"
#include "replay/markup.hpp"
#include "replay/words.hpp"
#include "trace/text.hpp"

namespace belga::replayer {
namespace {

std::string gnuplot_colour(const Style& style) { return "rgb '" + style.colour + "'"; }

std::vector<std::string> names_of(const std::vector<Rows>& groups, const std::string& column) {
  std::vector<std::string> names;
  names.reserve(groups.size());
  for (const Rows& group : groups) names.push_back(text_in(group[0], column));
  return names;
}

std::size_t longest_of(const std::vector<std::string>& texts) {
  std::size_t longest = 0;
  for (const std::string& text : texts) longest = std::max(longest, text.size());
  return longest;
}

std::string gnuplot_text(const std::string& text) { return "'" + as_markup_text(text) + "'"; }

std::ostringstream begin_script(const std::string& title, std::size_t width, std::size_t height) {
  std::ostringstream script;
  script.precision(10);
  script
      << "set encoding utf8\nset terminal svg size " << width << "," << height
      << " noenhanced font 'Helvetica,Arial,sans-serif' background 'white'\n"
      << "set title " << gnuplot_text(title) << " font ',15'\n"
      << "set border 3 linecolor rgb '#555555'\nset tics nomirror out scale 0.6\n"
      << "set pointintervalbox 0.001\n";  // Or error bars would erase what is under their middle.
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

// Each x with the mean, the least and the most of its y. True if those differ anywhere.
bool add_points(std::ostream& script, const std::string& block, Rows rows, const Axis& x,
                const Axis& y) {
  std::stable_sort(rows.begin(), rows.end(), [&](const Figures& a, const Figures& b) {
    return number_in(a, x.column) < number_in(b, x.column);
  });
  bool spreads = false;
  script << block << " << END\n";
  for (const Rows& runs : group_rows(rows, {x.column})) {
    const auto [mean, least, most] = spread_of(runs, y.column);
    script << number_in(runs[0], x.column) << " " << mean << " " << least << " " << most << "\n";
    spreads |= least < most;
  }
  script << "END\n";
  return spreads;
}

void add_label(std::ostream& script, const std::string& text, double x, double y,
               const char* style) {
  script << "set label " << gnuplot_text(text) << " at " << x << "," << y << " front " << style
         << "\n";
}

}  // namespace

std::string line_chart(const LineChart& chart, const Rows& rows) {
  const std::vector<Rows> lines = group_rows(rows, {chart.series});
  const std::vector<std::string> names = names_of(lines, chart.series);
  const std::vector<Style> styles = styles_of(names);
  constexpr double plot_width = 540;
  const double width = plot_width + std::max<std::size_t>(180, 70 + 7 * longest_of(names));
  std::ostringstream script =
      begin_script(chart.title, width, std::max<std::size_t>(380, 80 + 22 * names.size()));
  script << "set grid linetype 1 linecolor rgb '#e4e4e4'\nset rmargin at "
            "screen "
         << plot_width / width << "\nset key at screen " << (plot_width + 8) / width
         << ", graph 1 left top Left reverse samplen 3 spacing 1.2\n";
  set_axis(script, 'x', chart.x, rows);
  set_axis(script, 'y', chart.y, rows);
  std::vector<std::string> plots;
  for (std::size_t at = 0; at < lines.size(); ++at) {
    const std::string block = "$line" + std::to_string(at);
    const bool spreads = add_points(script, block, lines[at], chart.x, chart.y);
    std::ostringstream plot;
    plot << block << " using 1:2 with linespoints linewidth 2 pointsize 0.6 pointtype "
         << styles[at].point << " dashtype " << styles[at].dash << " linecolor "
         << gnuplot_colour(styles[at]) << " title "
         << gnuplot_text(chart.series_prefix + names[at]);
    if (spreads) {
      plot << ", " << block << " with yerrorbars pointtype -1 linecolor "
           << gnuplot_colour(styles[at]) << " notitle";
    }
    plots.push_back(plot.str());
  }
  if (!chart.guide.column.empty()) {
    add_points(script, "$guide", rows, chart.x, chart.guide);
    plots.push_back(
        "$guide using 1:2 with lines dashtype 2 linewidth 1.5 linecolor rgb 'black' title " +
        gnuplot_text(chart.guide.label));
  }
  script << "plot " << trace::join(plots, ", \\\n  ") << "\n";
  return script.str();
}

std::string bar_chart(const std::string& title, const std::string& name_column, const Axis& length,
                      const Rows& rows) {
  const std::vector<Rows> bars = group_rows(rows, {name_column});
  const std::vector<std::string> names = names_of(bars, name_column);
  const std::vector<Style> styles = styles_of(names);
  std::ostringstream script = begin_script(title, 720, 120 + 28 * bars.size());
  set_axis(script, 'x', length, rows);
  script << "unset key\nunset ytics\nset lmargin "
         << std::max<std::size_t>(18, longest_of(names) + 2) << "\nset rmargin 9\nset yrange ["
         << bars.size() - 0.4 << ":-0.6]\n";
  std::ostringstream data;
  bool spreads = false;
  for (std::size_t at = 0; at < bars.size(); ++at) {
    const auto [mean, least, most] = spread_of(bars[at], length.column);
    add_label(script, names[at], 0, at, "right offset -1,0");
    add_label(script, fixed(mean, 3), most, at, "left offset 0.5,0");
    data << mean << " " << at << " " << least << " " << most << " 0x" << styles[at].colour.substr(1)
         << "\n";
    spreads |= least < most;
  }
  script << "$bars << END\n"
         << data.str() << "END\nplot $bars using 1:2:(0):1:($2-0.35):($2+0.35):5 with boxxyerror "
         << "fillstyle solid noborder linecolor rgb variable"
         << (spreads ? ", $bars with xerrorbars pointtype -1 linecolor rgb 'black'\n" : "\n");
  return script.str();
}

std::string map_chart(const CellMap& map) {
  constexpr std::size_t cell_height = 52, edge = 10, letter_width = 8;
  const std::size_t top = 58 + 16 * std::max<std::size_t>(2, map.column_labels.front().size());
  const std::size_t left = 2 * edge + letter_width * longest_of(map.row_labels);
  std::size_t cell_width = 82;
  for (const MapCell& cell : map.cells) {
    cell_width = std::max(cell_width, edge + 6 * longest_of({cell.name, cell.detail}));
    cell_width = std::max(cell_width, edge + 5 * cell.runner_up.size());
  }
  for (const std::vector<std::string>& lines : map.column_labels) {
    cell_width = std::max(cell_width, edge + 6 * longest_of(lines));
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
    double y = 0.1 - 0.3 * map.column_labels[column].size();
    for (const std::string& line : map.column_labels[column]) {
      add_label(script, line, column + 0.5, std::exchange(y, y + 0.3), "center font ',11'");
    }
  }
  for (const MapCell& cell : map.cells) {
    script << "set object rectangle from " << cell.column << "," << cell.row << " to "
           << cell.column + 1 << "," << cell.row + 1 << " fillcolor "
           << gnuplot_colour(styles_of({cell.name})[0])
           << " fillstyle transparent solid 0.4 border rgb 'white' linewidth 2\n";
    add_label(script, cell.name, cell.column + 0.5, cell.row + 0.24, "center font ',11'");
    add_label(script, cell.detail, cell.column + 0.5, cell.row + 0.5, "center font ',11'");
    add_label(script, cell.runner_up, cell.column + 0.5, cell.row + 0.78,
              "center font ',9' textcolor rgb '#444444'");
  }
  script << "plot -1\n";
  return script.str();
}

}  // namespace belga::replayer
