// The options that tell `replay` and `advise` what the store holds.
#pragma once

#include "cli/output.hpp"
#include "cli/trace_source.hpp"

namespace belga::cli {

template <typename RunOptions>
void add_data_options(Command& command, RunOptions& options, TraceSource& source) {
  command.text("--from", "PATH", options.from, "Start from a copy of this store or dump");
  command.option("--value-size", "SIZE", "For values whose size nothing gives; default 56",
                 [&options](const std::string& given) {
                   options.value_bytes = text::parse_size(given);
                   options.has_value_bytes = true;
                 });
  command.flag("--trace-sizes", source.how.sizes, "Use the value sizes that the trace gives");
  command.count("--seek-length", options.seek_length,
                "Records that a scan reads, if the trace does not say; default 1");
}

// A size of memory is in bytes, or a share of the data if it ends in %.
inline std::optional<double> parse_share(const std::string& given) {
  if (!given.ends_with('%')) return std::nullopt;
  return text::parse_fraction(given.substr(0, given.size() - 1)) / 100;
}

// The trace and the data are the user's own, and are only read.
inline void refuse_to_overwrite(const std::string& option, const std::filesystem::path& output,
                                const TraceSource& source, const std::filesystem::path& from) {
  std::error_code ignored;
  if (std::filesystem::equivalent(output, source.path, ignored))
    refuse(option + " would overwrite the trace");
  if (std::filesystem::equivalent(output, from, ignored) ||
      std::filesystem::equivalent(output, from / "belga.db", ignored))
    refuse(option + " would overwrite the data of --from");
}

inline trace::Trace read_with_sizes(const TraceSource& source) {
  const trace::Trace trace = source.read();
  if (!source.how.sizes) return trace;
  bool any = false;
  const trace::Visit look = [&](std::span<const trace::Request> batch) {
    for (const trace::Request& request : batch) any |= request.value_bytes.has_value();
  };
  trace.play_load(look);
  trace.play(look);
  if (!any) tell("the trace gives no value sizes, so --value-size applies");
  return trace;
}

}  // namespace belga::cli
