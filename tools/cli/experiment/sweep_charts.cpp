// The figures of a sweep.

#include <algorithm>

#include "cli/experiment/charts.hpp"
#include "cli/experiment/sweep.hpp"
#include "trace/text.hpp"

namespace belga::cli {
namespace {

const Axis transfers_axis{"io_per_request", "page transfers per request"};

std::string pool_column(const Sweep& sweep) {
  return sweep.pools_are_bytes ? "memory" : "swept_frames";
}

std::string size_label(std::uint64_t bytes) {
  for (const char* unit : {" bytes", " KiB", " MiB"}) {
    if (bytes % 1024 != 0) return trace::with_commas(bytes) + unit;
    bytes /= 1024;
  }
  return trace::with_commas(bytes) + " GiB";
}

std::string setting_label(const Figures& row, const std::string& column) {
  if (column == "input") return text_in(row, column);
  const auto value = static_cast<std::uint64_t>(number_in(row, column));
  if (column == "memory") return size_label(value);
  if (column == "swept_frames") return trace::count_of(value, "frame");
  return (column == "N" ? "N = " : "B = ") + trace::with_commas(value);
}

// Indexes have no B.
std::vector<std::string> setting_labels(const Sweep& sweep, const Figures& row,
                                        const std::vector<std::string>& columns) {
  std::vector<std::string> labels;
  for (const std::string& column : columns) {
    if (column == "swept_B" && sweep.common.trees.empty()) continue;
    labels.push_back(setting_label(row, column));
  }
  return labels;
}

MapCell winner_of(const Rows& rivals, std::size_t row, std::size_t column) {
  const auto transfers = [](const Figures& run) { return number_in(run, transfers_axis.column); };
  const auto best = std::min_element(
      rivals.begin(), rivals.end(),
      [&](const Figures& a, const Figures& b) { return transfers(a) < transfers(b); });
  const bool tied = std::any_of(best + 1, rivals.end(), [&](const Figures& other) {
    return transfers(other) == transfers(*best);
  });
  return {row, column, static_cast<std::size_t>(best - rivals.begin()), text_in(*best, "structure"),
          fixed(transfers(*best), 3) + (tied ? ", tied" : "")};
}

// Against the setting that takes the most values, or as bars if none takes two.
std::vector<Chart> transfer_charts(const Sweep& sweep, const Rows& rows) {
  const std::vector<Axis> settings{
      {pool_column(sweep), sweep.pools_are_bytes ? "memory in bytes" : "frames", Scale::log2},
      {"swept_B", "B", Scale::log2},
      {"N", "keys", Scale::log2}};
  const auto values = [&](const Axis& axis) {
    return group_rows(group_rows(rows, {"input"}).front(), {axis.column}).size();
  };
  const Axis& x =
      *std::max_element(settings.begin(), settings.end(),
                        [&](const Axis& a, const Axis& b) { return values(a) < values(b); });
  std::vector<std::string> fixed_columns{"input"};
  for (const Axis& axis : settings) {
    if (axis.column != x.column) fixed_columns.push_back(axis.column);
  }

  std::vector<Chart> charts;
  for (const Rows& group : group_rows(rows, fixed_columns)) {
    std::vector<std::string> labels = setting_labels(sweep, group[0], fixed_columns);
    const bool is_line = group_rows(group, {x.column}).size() > 1;
    if (!is_line) labels.push_back(setting_label(group[0], x.column));
    const LineChart lines{trace::join(labels),
                          x,
                          {transfers_axis.column, transfers_axis.label, Scale::log10},
                          "structure"};
    charts.push_back({"transfers-" + std::to_string(charts.size() + 1),
                      is_line ? line_chart(lines, group)
                              : bar_chart(lines.title, lines.series, transfers_axis, group)});
  }
  return charts;
}

}  // namespace

Chart map_of_winners(const Sweep& sweep, const Rows& rows) {
  CellMap map{"The fewest page transfers per request, and who needs them"};
  const std::vector<std::string> across{"swept_B", pool_column(sweep)};
  const std::vector<Rows> inputs = group_rows(rows, {"input", "N"});
  std::vector<std::string> down{"input"};
  if (inputs.size() > group_rows(rows, down).size()) down.emplace_back("N");
  for (const Rows& column : group_rows(rows, across)) {
    map.column_labels.push_back(setting_labels(sweep, column[0], across));
  }
  for (const Rows& input : inputs) {
    std::size_t column = 0;
    for (const Rows& rivals : group_rows(input, across)) {
      map.cells.push_back(winner_of(rivals, map.row_labels.size(), column++));
    }
    map.row_labels.push_back(trace::join(setting_labels(sweep, input[0], down)));
  }
  return {"map", map_chart(map)};
}

Study sweep_study(const Sweep& sweep) {
  const std::string warm_up = fixed(100 * sweep.common.warmup, 0);
  return {.name = "results",
          .title = "Page transfers of each structure",
          .caption = "Reads plus writes at the device, per request. The first " + warm_up +
                     "% of each run is warm-up and is not counted. A tie is shown under the name "
                     "of the structure listed first.",
          .jobs = sweep_jobs(sweep),
          .charts = [sweep](const Rows& rows) {
            std::vector<Chart> charts = transfer_charts(sweep, rows);
            if (group_rows(rows, {"structure"}).size() > 1) {
              charts.insert(charts.begin(), map_of_winners(sweep, rows));
            }
            return charts;
          }};
}

}  // namespace belga::cli
