#include "trace/reader.hpp"

#include "trace/escape.hpp"
#include "trace/formats/formats.hpp"
#include "trace/input/foreign.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

enum FormatTrait : unsigned {
  is_binary = 1,
  has_op_names = 2,
  has_columns = 4,
  has_exact_sizes = 8
};
constexpr unsigned is_table = has_op_names | has_columns;

struct TraceFormat {
  std::string_view name;
  unsigned traits;
  std::unique_ptr<Reader> (*open)(Input&, const ReadOptions&);
};

std::vector<TraceFormat> known_formats() {
  std::vector<TraceFormat> formats{
      {"text", has_op_names | has_exact_sizes, read_native},
      {"arc", 0, read_arc},
      {"csv", is_table, read_csv},
      {"jsonl", is_table, read_jsonl},
      {"access-log", is_table, read_access_log},
      {"redis-monitor", has_op_names, read_redis_monitor},
      {"ycsb", 0, read_ycsb},
      {"ycsb-log", 0, read_ycsb_log},
      {"rocksdb", is_binary, read_rocksdb},
      {"oracle-general", is_binary, read_oracle_general},
      {"oracle-general-opns", is_binary | has_op_names, read_oracle_general},
      {"lcs", is_binary | has_op_names, read_lcs},
      {"vscsi", is_binary | has_op_names, read_vscsi},
      {"u32be", is_binary, read_integers},
      {"u32le", is_binary, read_integers},
      {"u64be", is_binary, read_integers},
      {"u64le", is_binary, read_integers},
  };
  for (const KnownTable& table : known_tables())
    formats.push_back({table.name, is_table, read_csv});
  for (const LineLayout& layout : line_layouts())
    formats.push_back({layout.name, has_op_names, read_line_layout});
  return formats;
}

TraceFormat format_named(const std::string& name) {
  for (const TraceFormat& format : known_formats()) {
    if (format.name == name) return format;
  }
  throw Error(ErrorCode::invalid_argument,
              "unknown format " + excerpt(name) + "; the formats are " + join(trace_formats()));
}

// An option that would be ignored is more likely a mistake about the file.
void check_options_apply(const Input& input, const ReadOptions& options, unsigned traits) {
  const auto refuse = [&](const std::string& rule) {
    input.fail(rule + ", and this is read as " + options.format);
  };
  if (!options.properties.empty() && options.format != "ycsb") {
    refuse("--property is for YCSB workload files");
  }
  const std::string columns = options.key_column + options.op_column + options.value_column +
                              options.size_column + options.repeat_column;
  if (!columns.empty() && (traits & has_columns) == 0) {
    refuse("columns are chosen in tables, such as csv and jsonl");
  }
  if (!options.op_map.empty() && (traits & has_op_names) == 0) {
    refuse("--op-map is for traces with operations of their own");
  }
}

}  // namespace

std::vector<std::string> trace_formats() {
  std::vector<std::string> names;
  for (const TraceFormat& format : known_formats()) names.emplace_back(format.name);
  return names;
}

std::unique_ptr<Reading> open_reader(Input& input, const ReadOptions& options) {
  ReadOptions chosen = options;
  decompress(input);
  refuse_foreign_binary(input);
  if (chosen.format.empty()) chosen.format = detect_binary_format(input);
  if (chosen.format.empty() || (format_named(chosen.format).traits & is_binary) == 0) {
    decode_text(input, chosen.encoding);
    Lines(input).skip(chosen.skip_lines);
    if (chosen.format.empty()) chosen.format = detect_text_format(input, chosen);
  }
  const TraceFormat format = format_named(chosen.format);
  check_options_apply(input, chosen, format.traits);
  input.note("format " + chosen.format);
  chosen.sizes = chosen.sizes || (format.traits & has_exact_sizes) != 0;
  return std::make_unique<Reading>(input, format.open(input, chosen), chosen);
}

void Reading::skip_or_fail(const BadLine& bad) {
  if (!skips_bad_lines_) {
    const std::string hint = input_.line() == 0 ? "" : " (--skip-bad-lines skips such lines)";
    throw Error(bad.code(), bad.what() + hint);
  }
  if (!first_bad_) first_bad_ = bad;
  input_.skip("as bad");
  constexpr std::uint64_t lines_between_checks = 10'000;
  if (++bad_lines_ % lines_between_checks == 0) refuse_if_nearly_all_bad();
}

// Skipping must not hide that the file is in another format.
void Reading::refuse_if_nearly_all_bad() const {
  if (!first_bad_ || bad_lines_ / 9 < requests_) return;
  throw Error(first_bad_->code(), first_bad_->what() + (" (" + count_of(bad_lines_, "line")) +
                                      " of the first " + with_commas(input_.line()) +
                                      " cannot be read, which is too many to skip)");
}

void Reading::finish() {
  refuse_if_nearly_all_bad();
  if (first_bad_ && bad_lines_ > requests_ / 3) {
    input_.warn(count_of(bad_lines_, "bad line") + " against " + count_of(requests_, "request") +
                " may mean a wrong format or option; the first is " + first_bad_->what());
  }
  input_.note_skipped();
  if (requests_ == limit_) input_.note("stopped at --limit");
  if (requests_ == 0) input_.warn("the trace is empty: it has no requests");
}

}  // namespace belga::trace
