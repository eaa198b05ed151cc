#include <filesystem>

#include "trace/escape.hpp"
#include "trace/formats/formats.hpp"
#include "trace/table/table.hpp"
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
  return first != lines.end() && looks_like_json(*first);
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
  input.set_line(layout.header->line);
  input.fail(excerpt(name) + " stands above numbers; pass --header if it is a header, or " +
             "--format text if it is a key");
}

}  // namespace

std::string detect_binary_format(Input& input) {
  const std::string extension = format_extension(input);
  if (is_one_of(extension, {".u32be", ".u32le", ".u64be", ".u64le"})) return extension.substr(1);
  const std::string name = lower_case(std::filesystem::path(input.name()).filename().string());
  const bool named = contains(name, "oraclegeneral") || contains(name, "oracle-general");
  return looks_binary(input) && (named || looks_like_oracle_general(input)) &&
                 !is_one_of(extension, {".csv", ".txt", ".tsv"})
             ? "oracle-general"
             : "";
}

std::string detect_text_format(Input& input, const ReadOptions& options) {
  if (looks_binary(input)) {
    input.fail(
        "this is binary, and its bytes do not tell the width or order of its keys; pass --format "
        "u32be, u32le, u64be, u64le or oracle-general");
  }
  const std::string extension = format_extension(input);
  const HeadLines lines = content_lines(input, options);
  if (is_one_of(extension, {".jsonl", ".ndjson"}) || starts_with_json(lines)) return "jsonl";
  if (options.delimiter || options.header.value_or(false) ||
      !(options.key_column + options.op_column + options.value_column).empty()) {
    return "csv";
  }
  if (extension == ".lis" || looks_like_arc(lines)) return "arc";
  if (looks_like_ycsb_log(lines)) return "ycsb-log";
  if (looks_like_ycsb(lines)) return "ycsb";
  if (looks_like_native_operations(lines)) return "text";

  const Layout layout = find_layout(input, Content::requests, options);
  if (looks_like_msr(layout)) return "msr";
  if (looks_like_twitter(layout)) return "twitter";
  if (layout.delimited || extension == ".csv") return "csv";
  return single_column_has_header(input, layout, options) ? "csv" : "text";
}

}  // namespace belga::trace
