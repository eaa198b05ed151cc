#include "trace/escape.hpp"
#include "trace/records/formats.hpp"
#include "trace/table/layout.hpp"
#include "trace/table/table.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

class TableRecords : public RecordReader {
 public:
  explicit TableRecords(std::unique_ptr<Table> table) : table_(std::move(table)) {}

  bool next(Record& record) override {
    if (!table_->next(cells_)) return false;
    record = {*cells_.of(Role::key), cells_.of(Role::value).value_or("")};
    return true;
  }

 private:
  std::unique_ptr<Table> table_;
  Cells cells_{};
};

class RecordsWithinLimits : public RecordReader {
 public:
  RecordsWithinLimits(Input& input, std::unique_ptr<RecordReader> records)
      : input_(input), records_(std::move(records)) {}

  bool next(Record& record) override {
    if (!records_->next(record)) return false;
    check("key", record.key, max_key_bytes);
    check("value", record.value, max_value_bytes);
    return true;
  }
  std::span<const std::string> databases() const override { return records_->databases(); }

 private:
  void check(const char* what, std::string_view bytes, std::size_t limit) const {
    if (bytes.size() <= limit) return;
    input_.fail(std::string("a ") + what + " of " + count_of(bytes.size(), "byte") +
                    " is over the limit of " + with_commas(limit),
                ErrorCode::limit_exceeded);
  }

  Input& input_;
  std::unique_ptr<RecordReader> records_;
};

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

// Whatever a dump could have written is read as a dump, whatever its keys look like.
std::string detect_record_format(Input& input, const ReadOptions& options) {
  if (options.encoding != "bytes" && looks_binary(input)) {
    input.fail("this is binary; load reads tsv, csv, jsonl and the text that mdb_dump prints");
  }
  const std::vector<std::string_view> lines = head_lines(input);
  if (lines.empty()) return "tsv";
  const std::string extension = format_extension(input);
  if (lines[0].starts_with("VERSION=") && !contains(lines[0], "\t")) return "mdb";
  if (is_one_of(extension, {".jsonl", ".ndjson"})) return "jsonl";
  if (looks_like_json(lines[0]) && !has_one_tab(lines[0])) return "jsonl";
  const bool columns = options.delimiter || !(options.key_column + options.value_column).empty();
  if (columns || extension == ".csv") return "csv";
  const Layout layout = find_layout(input, Content::records, options);
  if (!could_be_a_dump(lines) && is_tabbed_table(layout, lines[0])) return "csv";
  if (std::all_of(lines.begin(), lines.end(), is_fully_quoted)) {
    input.fail(
        "every key and value is in quotes; pass --format csv if they are only quoting, or --format "
        "tsv to keep them");
  }
  if (layout.dialect.delimiter == '\t') return "tsv";
  return layout.delimited && !contains(lines[0], "\t") ? "csv" : "tsv";
}

std::unique_ptr<RecordReader> read_records(const std::string& format, Input& input,
                                           const ReadOptions& options) {
  const LineRules rules{max_record_line_bytes, options.encoding != "bytes"};
  if (format == "csv" || format == "jsonl") {
    const auto open = format == "csv" ? open_csv_table : open_json_table;
    return std::make_unique<TableRecords>(open(input, Content::records, options, rules));
  }
  if (!is_one_of(format, {"tsv", "mdb"})) {
    throw Error(ErrorCode::invalid_argument,
                "unknown format " + excerpt(format) + "; the formats are tsv, csv, jsonl, mdb");
  }
  if (options.delimiter || !(options.key_column + options.value_column).empty()) {
    input.fail("columns are chosen in csv and jsonl, and this is read as " + format);
  }
  return format == "tsv" ? read_tsv(input, options, rules) : read_mdb(input);
}

}  // namespace

std::unique_ptr<RecordReader> open_records(Input& input, const ReadOptions& options) {
  decompress(input);
  decode_text(input, options.encoding);
  Lines(input).skip(options.skip_lines);
  const std::string format =
      options.format.empty() ? detect_record_format(input, options) : options.format;
  input.note("format " + format);
  return std::make_unique<RecordsWithinLimits>(input, read_records(format, input, options));
}

}  // namespace belga::trace
