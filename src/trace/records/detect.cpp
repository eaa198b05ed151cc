#include "trace/escape.hpp"
#include "trace/input/foreign.hpp"
#include "trace/records/formats.hpp"
#include "trace/table/layout.hpp"
#include "trace/table/table.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

bool has_one_tab(std::string_view line) { return std::count(line.begin(), line.end(), '\t') == 1; }

bool is_fully_quoted(std::string_view line) {
  return line.starts_with('"') && contains(line, "\"\t\"") && line.ends_with('"');
}

bool header_names(const HeadRow& header, std::string_view name) {
  return std::any_of(header.cells.begin(), header.cells.end(),
                     [&](const std::string& cell) { return plain_name(cell) == name; });
}

// Tabs are a table, and not the layout of a dump, if there is a header other than a bare "key" and
// "value" on the first line.
bool is_tabbed_table(const Layout& layout, std::string_view first_line) {
  if (!layout.header_by_name || layout.dialect.delimiter != '\t') return false;
  const HeadRow& header = *layout.header;
  if (header.width > 2 || !contains(first_line, "\t")) return true;
  return header_names(header, "key") && header_names(header, "value") &&
         plain_name(first_line.substr(0, first_line.find('\t'))) != "key";
}

bool head_reads_as_csv(Input& input, const ReadOptions& options) {
  Input head = Input::of_bytes(std::string(head_text(input)));
  try {
    const std::unique_ptr<Table> table = open_csv_table(head, Content::records, options, {});
    for (Cells cells{}; table->next(cells);) {
    }
    return true;
  } catch (const Error&) {
    return false;
  }
}

void doubt_quotes(Input& input, bool is_like_a_dump) {
  const std::string doubt =
      "every key and value is in quotes; pass --format csv if they are only quoting, or --format "
      "tsv to keep them";
  if (!is_like_a_dump) input.fail(doubt);
  input.warn(doubt + ", as was done");
}

}  // namespace

// Whatever a dump could have written is read as a dump, whatever its keys look like.
std::string detect_record_format(Input& input, const ReadOptions& options) {
  if (!chooses_columns(options)) refuse_foreign_text(input);
  const LdbSigns ldb = ldb_signs(input);
  if (ldb == LdbSigns::none && options.encoding != "bytes" && looks_binary(input)) {
    input.fail(
        "this is binary; load reads tsv, csv, jsonl and the text that mdb_dump, db_dump and ldb "
        "print");
  }
  const HeadLines lines = head_lines(input);
  if (lines.empty() || lines[0] == tsv_tables_line) return "tsv";
  const std::string extension = format_extension(input);
  if (lines[0].starts_with("VERSION=") && !contains(lines[0], "\t")) return "mdb";
  if (is_one_of(extension, {".jsonl", ".ndjson"})) return "jsonl";
  if (ldb == LdbSigns::beyond_doubt && !chooses_columns(options)) return "ldb";
  if (looks_like_json(lines[0]) && !has_one_tab(lines[0])) return "jsonl";
  if (chooses_columns(options)) return "csv";
  const bool is_like_a_dump = could_be_a_dump(lines);
  if (extension == ".csv") {
    if (is_like_a_dump && !options.escapes && contains(head_text(input), "\\")) {
      input.warn("its name made this csv, without escapes; pass --format tsv if it is a dump");
    }
    return "csv";
  }
  const Layout layout = find_layout(input, Content::records, options);
  if (!is_like_a_dump && is_tabbed_table(layout, lines[0])) return "csv";
  if (std::all_of(lines.begin(), lines.end(), is_fully_quoted)) doubt_quotes(input, is_like_a_dump);
  if (ldb == LdbSigns::separators) {
    if (!head_reads_as_csv(input, options)) return "ldb";
    input.warn("this could also be the output of ldb; pass --format ldb if it is, or --format csv");
  }
  if (layout.dialect.delimiter == '\t') return "tsv";
  return layout.delimited && !contains(lines[0], "\t") ? "csv" : "tsv";
}

}  // namespace belga::trace
