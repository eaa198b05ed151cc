#include "trace/escape.hpp"
#include "trace/formats/formats.hpp"
#include "trace/formats/native.hpp"
#include "trace/input/foreign.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

HeadLines content_lines(Input& input, const ReadOptions& options) {
  HeadLines lines = head_lines(input);
  std::erase_if(lines, [&](std::string_view line) {
    line = trim(line);
    return line.empty() || line == "*" || (options.comments && line.starts_with('#'));
  });
  return lines;
}

bool starts_with_json(const HeadLines& lines) {
  const auto first = std::find_if(lines.begin(), lines.end(),
                                  [](std::string_view line) { return !line.starts_with("//"); });
  return first != lines.end() &&
         (looks_like_json(*first) || share_of(lines, looks_like_json) > 0.5);
}

// A log may have been cut anywhere, and may start with a reply such as Redis's "OK".
bool is_log(const HeadLines& lines, bool (*is_its_line)(std::string_view)) {
  return share_of(lines, is_its_line) >= 0.5 && !looks_like_native_operations(lines, {});
}

// A single column is a native trace, unless it has a header.
bool single_column_has_header(Input& input, const Layout& layout, const ReadOptions& options) {
  if (!layout.header) return false;
  const std::string& name = layout.header->cells[0];
  const bool numbers = std::all_of(layout.rows.begin(), layout.rows.end(),
                                   [](const HeadRow& row) { return parse_real(row.cells[0]); });
  if (plain_name(name) == "key") return true;
  if (!numbers || layout.rows.empty()) return false;
  if (layout.header_by_name) return true;
  // One word above a long run of numbers is no ordinary key, but nothing says that it is a name.
  constexpr std::size_t long_run = 8;
  if (layout.rows.size() < long_run || options.header) return false;
  if (options.skip_bad_lines && contains(trim(name), " ")) return false;
  input.set_line(layout.header->line);
  input.fail(excerpt(name) + " stands above numbers; pass --header if it is a header, or " +
             "--format text if it is a key");
}

// Other traces have four numbers too, and taken as ARC their keys would be counts.
bool is_arc(Input& input, const HeadLines& lines, const ReadOptions& options) {
  if (share_of(lines, is_four_numbers) <= 0.5) return false;
  if (!is_four_numbers(lines[0]) && find_layout(input, Content::requests, options).header) {
    return false;
  }
  const std::string why_not = why_not_arc(lines);
  if (why_not.empty()) return true;
  input.fail("the lines have four numbers, but are not ARC's: " + why_not +
             "; pass --key-column with one of 1 to 4, or --format arc");
}

// What needs no table to be told.
std::string detect_line_format(Input& input, const HeadLines& lines, const ReadOptions& options) {
  if (format_extension(input) == ".lis") return "arc";
  for (const LineLayout& layout : line_layouts()) {
    if (layout.is_proved_by(lines)) return std::string(layout.name);
  }
  if (is_arc(input, lines, options)) return "arc";
  if (is_log(lines, is_redis_monitor_line)) return "redis-monitor";
  if (looks_like_ycsb_log(lines)) return "ycsb-log";
  if (looks_like_ycsb(lines)) return "ycsb";
  return looks_like_native_operations(lines, options) ? "text" : "";
}

}  // namespace

std::string detect_text_format(Input& input, const ReadOptions& options) {
  if (looks_binary(input)) {
    const std::vector<std::string> possible = possible_binary_formats(input);
    input.fail(possible.empty() ? "this is binary, and looks like no format that is read"
                                : "this is binary, and its bytes prove no format; if you know it "
                                  "to be one of these, pass --format " +
                                      join(possible));
  }
  if (input.peek(directive_start.size()) == directive_start) return "text";
  const std::string extension = format_extension(input);
  const HeadLines lines = content_lines(input, options);
  if (is_one_of(extension, {".jsonl", ".ndjson"}) || starts_with_json(lines)) return "jsonl";
  const bool is_split = options.delimiter || options.header.value_or(false);
  if (!is_split && is_log(lines, is_access_log_line)) return "access-log";
  if (!options.key_column.empty()) return "csv";
  const bool has_columns = is_split || !(options.op_column + options.value_column).empty();
  if (!has_columns) {
    refuse_foreign_text(input);
    std::string format = detect_line_format(input, lines, options);
    if (!format.empty()) return format;
  }
  const Layout layout = find_layout(input, Content::requests, options);
  for (const KnownTable& table : known_tables()) {
    if (table.is_proved_by(layout)) return std::string(table.name);
  }
  if (has_columns || layout.delimited || extension == ".csv") return "csv";
  return single_column_has_header(input, layout, options) ? "csv" : "text";
}

}  // namespace belga::trace
