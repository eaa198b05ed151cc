// The figures of a sweep.

#include <algorithm>

#include "replay/experiment/charts.hpp"
#include "replay/experiment/sweep.hpp"
#include "replay/words.hpp"
#include "trace/text.hpp"

namespace belga::replayer {
namespace {

const Axis transfers_axis{"net_io_per_request", "page transfers per request"};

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
  if (text_in(row, column) == "max") return "largest B";
  const auto value = static_cast<std::uint64_t>(number_in(row, column));
  if (column == "memory") return size_label(value);
  if (column == "swept_page_size") return size_label(value) + " a page";
  if (column == "swept_frames") return trace::count_of(value, "frame");
  return (column == "N" ? "N = " : "B = ") + trace::with_commas(value);
}

// Indexes have no B.
std::vector<std::string> setting_labels(const Sweep& sweep, const Figures& row,
                                        const std::vector<std::string>& columns) {
  std::vector<std::string> labels;
  for (const std::string& column : columns) {
    if (column == "swept_B" && sweep.common.trees.empty()) continue;
    if (!has_column(row, column)) continue;
    labels.push_back(setting_label(row, column));
  }
  return labels;
}

// By the mean over the seeds. It is close if another structure does better with any one of them.
MapCell winner_of(const Rows& runs, std::size_t row, std::size_t column) {
  std::vector<Rows> rivals = group_rows(runs, {"structure"});
  const auto mean = [](const Rows& rival) { return spread_of(rival, transfers_axis.column).mean; };
  std::ranges::stable_sort(rivals, {}, mean);
  const Rows& best = rivals[0];
  bool tied = false;
  bool close = false;
  for (const Rows& rival : rivals) {
    tied |= &rival != &best && mean(rival) == mean(best);
    for (std::size_t seed = 0; seed < best.size(); ++seed) {
      close |= number_in(rival[seed], transfers_axis.column) <
               number_in(best[seed], transfers_axis.column);
    }
  }
  const Spread spread = spread_of(best, transfers_axis.column);
  std::string detail = fixed(spread.mean, 3);
  if (best.size() > 1) {
    detail += " ± " + fixed(std::max(spread.most - spread.mean, spread.mean - spread.least), 3);
  }
  if (tied || close) detail += tied ? ", tied" : ", close";
  const std::string runner_up =
      rivals.size() == 1 ? ""
                         : text_in(rivals[1][0], "structure") + " " + fixed(mean(rivals[1]), 3);
  return {row, column, text_in(best[0], "structure"), detail, runner_up};
}

// Against the setting that takes the most values, or as bars if none takes two.
std::vector<Chart> charts_of(const std::string& name, const Axis& y, const Sweep& sweep,
                             const Rows& rows) {
  const std::vector<Axis> settings{
      {pool_column(sweep), sweep.pools_are_bytes ? "memory in bytes" : "frames", Scale::log2},
      {"swept_B", "B", Scale::log2},
      {"N", "keys", Scale::log2},
      {"swept_page_size", "bytes a page", Scale::log2}};
  const auto values = [&](const Axis& axis) -> std::size_t {
    const auto is_max = [&](const Figures& row) { return text_in(row, axis.column) == "max"; };
    if (std::any_of(rows.begin(), rows.end(), is_max)) return 0;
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
    const LineChart lines{trace::join(labels), x, {y.column, y.label, Scale::log10}, "structure"};
    charts.push_back(
        {name + "-" + std::to_string(charts.size() + 1),
         is_line ? line_chart(lines, group) : bar_chart(lines.title, lines.series, y, group)});
  }
  return charts;
}

}  // namespace

std::string map_of_winners(const Sweep& sweep, const Rows& rows, const std::string& title) {
  CellMap map{title};
  const std::vector<std::string> across{"swept_page_size", "swept_B", pool_column(sweep)};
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
  return map_chart(map);
}

Study sweep_study(const Sweep& sweep) {
  std::string caption = "Reads plus writes at the device, per request. The first " +
                        fixed(100 * sweep.common.warmup, 0) +
                        "% of each run is warm-up, and neither it nor the pages that it left dirty "
                        "are counted. A tie is shown under the name of the structure listed first.";
  const auto has_other_seed = [&](const SweepInput& input) {
    return input.seed != sweep.inputs[0].seed;
  };
  if (std::any_of(sweep.inputs.begin(), sweep.inputs.end(), has_other_seed)) {
    caption +=
        " Figures show the mean over the seeds, and their range. A win is close if it does not "
        "hold for every seed.";
  }
  if (sweep.common.trees.size() > 1 && sweep.B != std::vector{largest_fitting_B}) {
    caption +=
        R"( A shared B leaves some trees' pages part empty; "page_size" with "B": "max" compares the trees on equal terms.)";
  }
  if (takes_writes_as_searches(sweep))
    caption += " The trees take puts, dels and scans as searches.";
  return {.name = "results",
          .title = "Page transfers of each structure",
          .caption = caption,
          .jobs = sweep_jobs(sweep),
          .charts = [sweep](const Rows& rows) {
            std::vector<Chart> charts = charts_of("transfers", transfers_axis, sweep, rows);
            if (sweep.common.bounds) {
              Rows trees = rows;
              std::erase_if(trees,
                            [](const Figures& row) { return !has_column(row, bound_axis.column); });
              std::ranges::move(charts_of("bound", bound_axis, sweep, trees),
                                std::back_inserter(charts));
            }
            if (group_rows(rows, {"structure"}).size() > 1) {
              charts.insert(charts.begin(), {"map", map_of_winners(sweep, rows)});
            }
            return charts;
          }};
}

}  // namespace belga::replayer
