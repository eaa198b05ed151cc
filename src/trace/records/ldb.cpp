// What RocksDB's ldb prints: a line KEY ==> VALUE for each record, or from `scan` in older versions
// KEY : VALUE. `dump` ends with their count. Keys, values or both may be in hex. What is not has no
// escapes at all, so any sign that it held a separator or a line break makes the file unreadable.
#include "trace/escape.hpp"
#include "trace/records/field_text.hpp"
#include "trace/records/formats.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

constexpr std::string_view arrow = " ==> ";
constexpr std::string_view colon = " : ";

std::optional<std::uint64_t> stated_count(std::string_view line) {
  constexpr std::string_view label = "Keys in range: ";
  if (!line.starts_with(label)) return std::nullopt;
  return parse_unsigned(without_padding(line.substr(label.size())));
}

bool is_ldb_hex(std::string_view text) {
  text = trim_end(text);
  return text.starts_with("0x") && text.size() % 2 == 0 &&
         text.find_first_not_of("0123456789ABCDEF", 2) == std::string_view::npos;
}

// How well the first lines fit one separator.
struct LdbFit {
  LdbFit(const HeadLines& lines, std::string_view between) : separator(between) {
    if (lines.empty() || !contains(lines[0], separator)) return;
    for (const std::string_view line : lines) {
      const std::size_t first = line.find(separator);
      if (first == std::string_view::npos) continue;
      ++records;
      hex_keys += is_ldb_hex(line.substr(0, first));
      hex_values += is_ldb_hex(line.substr(line.rfind(separator) + separator.size()));
    }
  }

  std::size_t score() const { return records + hex_keys + hex_values; }
  bool has_hex_keys() const { return 2 * hex_keys > records; }
  bool has_hex_values() const { return 2 * hex_values > records; }

  std::string_view separator;
  std::size_t records = 0;
  std::size_t hex_keys = 0;
  std::size_t hex_values = 0;
};

bool ends_with_count(const HeadLines& lines) {
  return !lines.empty() && stated_count(lines.back());
}

LdbFit best_fit(const HeadLines& lines) {
  const LdbFit arrows(lines, arrow);
  const LdbFit colons(lines, colon);
  return colons.score() > arrows.score() && !ends_with_count(lines) ? colons : arrows;
}

class LdbReader : public RecordReader {
 public:
  LdbReader(Input& input, const ReadOptions& options)
      : input_(input),
        lines_(input, {max_record_line_bytes}),
        requires_utf8_(options.encoding != "bytes") {
    const HeadLines head = head_lines(input);
    const LdbFit fit = best_fit(head);
    separator_ = fit.separator;
    hex_keys_ = fit.has_hex_keys() && options.escapes != false;
    hex_values_ = fit.has_hex_values() && options.escapes != false;
    if (fit.records == 0) return;
    if (separator_ == arrow && LdbFit(head, colon).score() == fit.score()) {
      unless_counted_ = "the lines hold both ' ==> ' and ' : '";
    }
    input.note(std::string("keys ") + (hex_keys_ ? "in hex" : "as text"));
    input.note(std::string("values ") + (hex_values_ ? "in hex" : "as text"));
    if (!is_exact()) input.note("ldb cuts text at a zero byte (its --hex does not)");
  }

  bool next(Record& record) override {
    for (std::string_view line; next_line(line);) {
      if (const std::optional<std::uint64_t> count = stated_count(line)) {
        check_count(*count);
      } else if (!trim(line).empty() || !(is_exact() || is_counted_)) {
        record = split(line);
        return true;
      }
    }
    if (records_ > 0 && !unless_counted_.empty()) {
      input_.set_line(0);
      refuse(unless_counted_);
    }
    return false;
  }

 private:
  bool is_exact() const { return hex_keys_ && hex_values_; }

  [[noreturn]] void refuse(const std::string& sign) const {
    input_.fail(sign + ", so this cannot be read without guessing; run ldb dump with --hex");
  }

  bool next_line(std::string_view& line) {
    if (!lines_.next(line)) return false;
    const char* const end = line.data() + line.size();
    if (end != input_.buffered().data()) {
      if (!is_exact()) check_line_break(*end);
    } else if (!stated_count(line)) {
      input_.warn("line " + std::to_string(input_.line()) +
                  " has no line break, so the dump and its last value may be cut short");
    }
    return true;
  }

  // A CR ends a line, which is right only if the whole file was given Windows' line breaks.
  void check_line_break(char first_byte) {
    if (line_break_ == 0) line_break_ = first_byte;
    if (first_byte != line_break_ || lines_.last_break() == "\r") {
      refuse("a key or value holds a carriage return");
    }
  }

  // The count vouches that no value's second line passed for a record.
  void check_count(std::uint64_t count) {
    if (count != records_) {
      const std::string sign =
          "ldb counted " + count_of(count, "key") + ", and the lines hold " + with_commas(records_);
      if (count < records_ && !is_exact()) refuse(sign);
      input_.fail(sign + "; run ldb dump with --hex, and load all of it", ErrorCode::corruption);
    }
    records_ = 0;
    is_counted_ = true;
    unless_counted_.clear();
  }

  Record split(std::string_view line) {
    const std::size_t first = line.find(separator_);
    if (first == std::string_view::npos) {
      const std::string sign = excerpt(line) + " has no " + excerpt(separator_);
      if (is_exact()) input_.fail(sign);
      refuse(sign + ", as after a line break or a zero byte in a record");
    }
    const std::size_t at = hex_values_ && !hex_keys_ ? line.rfind(separator_) : first;
    if (!hex_keys_ && !hex_values_ && contains(line.substr(first + 1), separator_)) {
      refuse(excerpt(line) + " has " + excerpt(separator_) + " twice");
    }
    const Record record{decoded(line.substr(0, at), hex_keys_, key_),
                        decoded(line.substr(at + separator_.size()), hex_values_, value_)};
    if (!is_exact()) check_order(record.key);
    ++records_;
    is_counted_ = false;
    return record;
  }

  std::string_view decoded(std::string_view text, bool is_hex, std::string& storage) const {
    if (!is_hex) {
      if (requires_utf8_ && !is_utf8(text)) refuse(excerpt(text) + " is not UTF-8 text");
      return text;
    }
    if (!text.starts_with("0x") || !decode_hex(trim_end(text.substr(2)), storage)) {
      input_.fail(excerpt(text) +
                  " is not in hex as the others are; run ldb dump with --hex, or pass --no-escapes "
                  "if they are all text");
    }
    return storage;
  }

  void check_order(std::string_view key) {
    if (records_ > 0 && key <= last_key_ && unless_counted_.empty()) {
      unless_counted_ = "line " + std::to_string(input_.line()) +
                        " is out of order, and may be the rest of a value";
    }
    last_key_ = key;
  }

  Input& input_;
  Lines lines_;
  bool requires_utf8_;
  std::string_view separator_;
  bool hex_keys_ = false;
  bool hex_values_ = false;
  char line_break_ = 0;
  bool is_counted_ = false;
  std::uint64_t records_ = 0;   // Since the last count.
  std::string unless_counted_;  // Why they are refused if no count follows.
  std::string last_key_;
  std::string key_;
  std::string value_;
};

}  // namespace

LdbSigns ldb_signs(Input& input) {
  const HeadLines lines = head_lines(input);
  if (ends_with_count(lines)) return LdbSigns::beyond_doubt;
  const LdbFit fit = best_fit(lines);
  const auto has_tab = [](std::string_view line) { return contains(line, "\t"); };
  if (fit.records == 0 || std::all_of(lines.begin(), lines.end(), has_tab)) return LdbSigns::none;
  // Values of many lines leave few with a separator, but so does a title above a table.
  const bool is_common = 2 * fit.records >= lines.size();
  return is_common || fit.separator == arrow || fit.has_hex_keys() ? LdbSigns::separators
                                                                   : LdbSigns::none;
}

std::unique_ptr<RecordReader> read_ldb(Input& input, const ReadOptions& options) {
  return std::make_unique<LdbReader>(input, options);
}

}  // namespace belga::trace
