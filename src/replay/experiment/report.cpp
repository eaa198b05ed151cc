#include "replay/experiment/report.hpp"

#include <algorithm>
#include <cmath>

#include "replay/experiment/files.hpp"
#include "replay/experiment/gnuplot.hpp"
#include "replay/experiment/journal.hpp"
#include "replay/markup.hpp"
#include "replay/words.hpp"
#include "trace/text.hpp"

namespace belga::replayer {
namespace {

constexpr const char* page_file = "index.html";

// These come last, so that scripts which know the others by position still find them.
bool is_late_column(const Figure& column) {
  return trace::is_one_of(column.name,
                          {"seed", "swept_page_size", "warmup_writes", "net_io_per_request",
                           "static_levels", "switch_probability", "fanout"});
}

Figures all_columns(const Rows& rows) {
  Figures columns;
  for (const Figures& row : rows) add_missing_columns(columns, row);
  std::stable_partition(columns.begin(), columns.end(), std::not_fn(is_late_column));
  return columns;
}

std::string as_csv(const Rows& rows) {
  const Figures columns = all_columns(rows);
  std::string text;
  for (const Figure& column : columns) text += column.name + ",";
  text.back() = '\n';
  for (const Figures& row : rows) {
    for (const Figure& column : columns) {
      const std::string field = text_in(row, column.name);
      if (field.empty() || !std::isnan(number_in(row, column.name))) {
        text += field;
      } else {
        trace::append_csv_field(text, field);
      }
      text += ',';
    }
    text.back() = '\n';
  }
  return text;
}

std::string as_html_table(const Rows& rows) {
  const Figures columns = all_columns(rows);
  std::string text = "<table>\n<tr>";
  for (const Figure& column : columns) text += "<th>" + as_markup_text(column.name);
  for (const Figures& row : rows) {
    text += "\n<tr>";
    for (const Figure& column : columns) text += "<td>" + as_markup_text(text_in(row, column.name));
  }
  return text + "\n</table>\n";
}

// Gives the figure as an element of the page.
std::string render_chart(const Chart& chart, const std::filesystem::path& figure) {
  const auto script = std::filesystem::path(figure).replace_extension(".gp");
  write_whole_file(script, chart.script);
  run_gnuplot(script, figure);
  const std::string svg = read_whole_file(figure);
  const std::size_t start = svg.find("<svg");
  if (start == std::string::npos || svg.rfind("</svg>") == std::string::npos) {
    throw Error(ErrorCode::io, "gnuplot did not finish " + figure.string());
  }
  return "<figure>" + svg.substr(start) + "</figure>\n";
}

}  // namespace

void prepare_results_directory(const std::filesystem::path& directory,
                               const std::vector<Study>& studies) {
  std::error_code error;
  std::filesystem::create_directories(directory, error);
  if (error) fail_on_file("create", directory, error.value());
  const std::set<std::filesystem::path> files = files_in(directory);
  if (files.contains(directory / Journal::main_file)) return;
  for (const std::filesystem::path& file : files) {
    const std::filesystem::path name = file.filename();
    bool at_risk = name == page_file || name.extension() == ".svg" || name.extension() == ".gp";
    for (const Study& study : studies) at_risk |= name == study.name + ".csv";
    if (!at_risk) continue;
    refuse(file.string() +
           " is not from an experiment and could be overwritten; choose another --out");
  }
}

std::vector<std::filesystem::path> write_report(const std::filesystem::path& directory,
                                                const std::string& title,
                                                const std::vector<Study>& studies) {
  std::vector<std::filesystem::path> files;
  std::string page = page_start("Belga experiment: " + title);
  for (const Study& study : studies) {
    write_whole_file(files.emplace_back(directory / (study.name + ".csv")), as_csv(study.rows));
  }
  for (const Study& study : studies) {
    page += "<h2>" + as_markup_text(study.title) + "</h2>\n<p>" + as_markup_text(study.caption) +
            "</p>\n";
    for (const Chart& chart : study.charts ? study.charts(study.rows) : std::vector<Chart>()) {
      page += render_chart(chart, files.emplace_back(directory / (chart.name + ".svg")));
    }
    page += "<details><summary>The numbers, as in " + study.name + ".csv</summary>\n" +
            as_html_table(study.rows) + "</details>\n";
  }
  write_whole_file(files.emplace_back(directory / page_file), page + "</html>\n");
  return files;
}

}  // namespace belga::replayer
