#include "trace/escape.hpp"
#include "trace/input/foreign.hpp"
#include "trace/records/field_text.hpp"
#include "trace/records/formats.hpp"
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

// Makes the changes that were asked for and that the format's own reader does not make, and refuses
// a record that no store could hold.
class StorableRecords : public RecordReader {
 public:
  StorableRecords(const std::string& format, Input& input, const ReadOptions& options,
                  std::unique_ptr<RecordReader> records)
      : input_(input),
        records_(std::move(records)),
        trims_(options.trim == true && !is_one_of(format, {"tsv", "csv"})),
        unescapes_(options.escapes == true && format == "csv") {}

  bool next(Record& record) override {
    if (!records_->next(record)) return false;
    if (trims_) record = without_padding(record);
    if (unescapes_) record = unescaper_.decoded(record);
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
  bool trims_;
  bool unescapes_;
  Unescaper unescaper_{input_};
};

std::unique_ptr<RecordReader> read_records(const std::string& format, Input& input,
                                           const ReadOptions& options) {
  const LineRules rules{max_record_line_bytes, options.encoding != "bytes"};
  if (format == "jsonl" && options.escapes == false) {
    input.fail("--no-escapes cannot apply to JSON, whose strings always have its own escapes");
  }
  if (format == "csv" || format == "jsonl") {
    const auto open = format == "csv" ? open_csv_table : open_json_table;
    return std::make_unique<TableRecords>(open(input, Content::records, options, rules));
  }
  if (!is_one_of(format, {"tsv", "mdb", "ldb"})) {
    throw Error(ErrorCode::invalid_argument, "unknown format " + excerpt(format) +
                                                 "; the formats are tsv, csv, jsonl, mdb, ldb");
  }
  if (chooses_columns(options)) {
    input.fail("columns are chosen in csv and jsonl, and this is read as " + format);
  }
  if (format == "tsv") return read_tsv(input, options, rules);
  return format == "mdb" ? read_mdb(input, options) : read_ldb(input, options);
}

}  // namespace

std::unique_ptr<RecordReader> open_records(Input& input, const ReadOptions& options) {
  decompress(input);
  refuse_foreign_binary(input);
  decode_text(input, options.encoding);
  Lines(input).skip(options.skip_lines);
  const std::string format =
      options.format.empty() ? detect_record_format(input, options) : options.format;
  input.note("format " + format);
  return std::make_unique<StorableRecords>(format, input, options,
                                           read_records(format, input, options));
}

}  // namespace belga::trace
