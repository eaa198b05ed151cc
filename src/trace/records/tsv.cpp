// KEY<TAB>VALUE with escapes, and neither header nor comments: what `dump` writes.
#include <utility>

#include "trace/escape.hpp"
#include "trace/records/field_text.hpp"
#include "trace/records/formats.hpp"
#include "trace/records/tsv_doubts.hpp"
#include "trace/table/columns.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

// The first line "key<TAB>value" may be a header, or the first record of a dump.
bool starts_with_header(Input& input) {
  const HeadLines lines = head_lines(input);
  const std::size_t tab = lines.empty() ? std::string_view::npos : lines[0].find('\t');
  if (tab == std::string_view::npos) return false;
  const std::string first = plain_name(lines[0].substr(0, tab));
  const std::string second = plain_name(lines[0].substr(tab + 1));
  const bool swapped = first == "value" && second == "key";
  if (!swapped && (first != "key" || second != "value")) return false;
  const bool is_like_a_dump = could_be_a_dump(lines);
  if (!swapped && !is_like_a_dump) return true;
  if (lines[0] == "key\tvalue" || lines.size() == 1) return false;
  const std::string doubt =
      "the first line, " + excerpt(lines[0]) + ", could be a header or a record";
  if (!is_like_a_dump) input.fail(doubt + "; pass --format csv or --no-header");
  input.warn(doubt + ", and was stored as a record; pass " +
             (swapped ? "--format csv" : "--header") + " if it is a header, or --no-header");
  return false;
}

bool skip_tables_line(Input& input) {
  const HeadLines lines = head_lines(input);
  if (lines.empty() || lines[0] != tsv_tables_line) return false;
  Lines(input).skip(1);
  return true;
}

// Only `dump` writes several tables.
ReadOptions without_doubts() {
  return {.format = "tsv", .header = false, .escapes = true, .trim = false};
}

class TsvReader : public RecordReader {
 public:
  TsvReader(Input& input, const ReadOptions& options, const LineRules& rules)
      : input_(input),
        has_tables_(skip_tables_line(input)),
        header_pending_(has_tables_      ? false
                        : options.header ? *options.header
                                         : starts_with_header(input)),
        has_escapes_(options.escapes.value_or(true)),
        trims_(options.trim.value_or(false)),
        lines_(input, rules),
        doubts_(input, has_tables_ ? without_doubts() : options, header_pending_) {
    if (has_tables_) tables_.emplace_back();
  }

  std::span<const std::string> databases() const override { return tables_; }

  bool next(Record& record) override {
    std::string_view line;
    do {
      if (!lines_.next(line)) {
        doubts_.finish();
        return false;
      }
    } while (skips(line));
    const std::size_t tab = line.find('\t');
    if (tab == std::string_view::npos) {
      input_.fail("expected KEY<TAB>VALUE, and " + excerpt(line) + " has no tab" +
                  doubts_.about_open_quote());
    }
    const std::string_view rest = line.substr(tab + 1);
    const std::string_view value = rest.substr(0, rest.find('\t'));
    if (rest.find_first_not_of('\t', value.size()) != std::string_view::npos) {
      input_.fail(
          "there are more than two fields; write a tab in a value as \\t, or pass --key-column and "
          "--value-column");
    }
    if (value.size() != rest.size()) doubts_.rule_out_a_dump("has a second tab");
    Record written{line.substr(0, tab), value};
    if (trims_) written = without_padding(written);
    record = has_escapes_ ? unescaper_.decoded(written) : written;
    doubts_.see(written, record);
    return true;
  }

 private:
  // A bare tab is a spreadsheet's empty row. As the empty key and value, it comes first in a dump.
  bool skips(std::string_view line) {
    if (line.find_first_not_of(' ') == std::string_view::npos) return true;
    if (has_tables_ && line.starts_with('[') && line.ends_with(']') && !contains(line, "\t")) {
      tables_.emplace_back(unescaper_.decoded({line.substr(1, line.size() - 2), {}}).key);
      started_ = false;
      return true;
    }
    const bool first = !std::exchange(started_, true);
    const bool is_empty =
        trims_ ? trim(line).empty() : line.find_first_not_of('\t') == std::string_view::npos;
    if (is_empty && !(first && line.size() == 1)) {
      doubts_.rule_out_a_dump("is an empty row");
      input_.note("empty rows skipped");
      return true;
    }
    if (!std::exchange(header_pending_, false)) return false;
    doubts_.rule_out_a_dump("is a header");
    input_.note("header on line " + std::to_string(input_.line()));
    return true;
  }

  Input& input_;
  bool has_tables_;
  std::vector<std::string> tables_;
  bool header_pending_;
  bool has_escapes_;
  bool trims_;
  Lines lines_;
  Unescaper unescaper_{input_};
  TsvDoubts doubts_;
  bool started_ = false;
};

}  // namespace

bool could_be_a_dump(const HeadLines& lines) {
  std::string previous;
  std::string key;
  for (std::size_t at = 0; at < lines.size(); ++at) {
    if (std::count(lines[at].begin(), lines[at].end(), '\t') != 1) return false;
    if (!unescape(lines[at].substr(0, lines[at].find('\t')), key)) return false;
    if (at != 0 && key <= previous) return false;
    previous.swap(key);
  }
  return true;
}

std::unique_ptr<RecordReader> read_tsv(Input& input, const ReadOptions& options,
                                       const LineRules& rules) {
  return std::make_unique<TsvReader>(input, options, rules);
}

void append_tsv_table(std::string& out, std::string_view name) {
  append_escaped(out += '[', name);
  out += "]\n";
}

void append_tsv(std::string& out, const Record& record) {
  append_escaped(out, record.key);
  out += '\t';
  append_escaped(out, record.value);
  out += '\n';
}

}  // namespace belga::trace
