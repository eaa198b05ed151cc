#include "trace/reader.hpp"

#include <array>

#include "trace/escape.hpp"
#include "trace/formats/formats.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

struct TraceFormat {
  std::string_view name;
  bool binary;
  std::unique_ptr<Reader> (*open)(Input&, const ReadOptions&);
};

constexpr auto known_formats = std::to_array<TraceFormat>({
    {"text", false, read_native},
    {"arc", false, read_arc},
    {"csv", false, read_csv},
    {"jsonl", false, read_jsonl},
    {"twitter", false, read_twitter},
    {"msr", false, read_msr},
    {"ycsb", false, read_ycsb},
    {"ycsb-log", false, read_ycsb_log},
    {"oracle-general", true, read_oracle_general},
    {"u32be", true, read_integers},
    {"u32le", true, read_integers},
    {"u64be", true, read_integers},
    {"u64le", true, read_integers},
});

const TraceFormat& format_named(const std::string& name) {
  for (const TraceFormat& format : known_formats) {
    if (format.name == name) return format;
  }
  throw Error(ErrorCode::invalid_argument,
              "unknown format " + excerpt(name) + "; the formats are " + join(trace_formats()));
}

// An option that would be ignored is more likely a mistake about the file.
void check_options_apply(const Input& input, const ReadOptions& options) {
  if (!options.properties.empty() && options.format != "ycsb") {
    input.fail("--property is for YCSB workload files, and this is read as " + options.format);
  }
  const bool columns = !(options.key_column + options.op_column + options.value_column +
                         options.size_column + options.repeat_column)
                            .empty();
  if (columns && !is_one_of(options.format, {"csv", "jsonl"})) {
    input.fail("columns are chosen in csv and jsonl, and this is read as " + options.format);
  }
}

}  // namespace

std::vector<std::string> trace_formats() {
  std::vector<std::string> names;
  names.reserve(known_formats.size());
  for (const TraceFormat& format : known_formats) names.emplace_back(format.name);
  return names;
}

std::unique_ptr<Reader> open_reader(Input& input, const ReadOptions& options) {
  ReadOptions chosen = options;
  decompress(input);
  if (chosen.format.empty()) chosen.format = detect_binary_format(input);
  if (chosen.format.empty() || !format_named(chosen.format).binary) {
    decode_text(input, chosen.encoding);
    Lines(input).skip(chosen.skip_lines);
    if (chosen.format.empty()) chosen.format = detect_text_format(input, chosen);
  }
  check_options_apply(input, chosen);
  input.note("format " + chosen.format);
  return format_named(chosen.format).open(input, chosen);
}

}  // namespace belga::trace
