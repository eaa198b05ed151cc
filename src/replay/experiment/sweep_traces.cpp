#include "replay/experiment/sweep_traces.hpp"

#include "replay/experiment/sweep_fields.hpp"
#include "storage/checksum.hpp"
#include "trace/access.hpp"

namespace belga::replayer {
namespace {

trace::ReadOptions read_options_in(SweepFields& fields) {
  trace::ReadOptions how;
  fields.one("format", how.format, as_name);
  fields.one("encoding", how.encoding);
  fields.one("skip_lines", how.skip_lines, text::parse_count);
  fields.one("header", how.header, parse_truth);
  fields.one("key_column", how.key_column);
  fields.one("op_column", how.op_column);
  fields.one("op_map", how.op_map);
  fields.one("limit", how.limit, text::parse_count);
  fields.one("skip_bad_lines", how.skip_bad_lines, parse_truth);
  fields.one("trace_sizes", how.sizes, parse_truth);
  return how;
}

// A trace is known by its requests, so that a copy on another machine is the same trace and a
// changed file is never taken for done.
std::string identity_of(const trace::Trace& trace) {
  std::uint64_t hash = 0;
  trace.convert(
      [&](std::string_view lines) {
        hash = storage::checksum(std::as_bytes(std::span(lines)), hash);
      },
      /*with_load=*/true);
  const std::optional<std::uint64_t>& keys = trace::Access::recording(trace).declared_keys();
  return "trace " + std::to_string(hash) + (keys ? " of " + std::to_string(*keys) : "");
}

SweepInput read_input(const std::filesystem::path& path, const trace::ReadOptions& how,
                      const trace::TraceOptions& reading, const ExperimentOptions& options) {
  const trace::Trace trace = trace::Trace::read(path, how, reading);
  if (options.note) {
    options.note(path.string() + ": " + trace::count_of(trace.requests(), "request") + "; " +
                 trace::join(trace.notes()));
  }
  for (const std::string& warning : trace.warnings()) {
    if (options.warn) options.warn(path.string() + ": " + warning);
  }
  return {.name = {}, .identity = identity_of(trace), .file = trace};
}

}  // namespace

void add_trace_file(const nlohmann::json& value, const std::filesystem::path& directory,
                    const std::vector<std::uint64_t>& seeds, const ExperimentOptions& options,
                    Sweep& sweep) {
  SweepFields fields(value, "path");
  std::string path;
  fields.one("path", path);
  std::string name = path;
  if (std::filesystem::path(name).has_filename()) name = std::filesystem::path(name).filename();
  fields.one("name", name);
  trace::ReadOptions how = read_options_in(fields);
  trace::TraceOptions reading{.progress = options.progress};
  fields.one("keys", reading.keys, text::parse_count);
  ReplayOptions replay = sweep.common;
  fields.one("from", replay.from);
  if (!replay.from.empty()) replay.from = directory / replay.from;
  replay.progress = options.progress;
  replay.warn = options.warn;
  fields.refuse_unknown();
  if (!replay.from.empty() && !replay.trees.empty())
    refuse(R"("from" is for "indexes" alone, since trees hold no records)");
  if (path.empty()) refuse(R"(a trace needs a "path")");

  SweepInput input;
  for (const std::uint64_t seed : seeds) {
    how.seed = seed;
    const bool depends_on_seed =
        input.file && std::ranges::count(input.file->notes(), "format ycsb") > 0;
    if (!input.file || depends_on_seed) {
      input = read_input(directory / path, how, reading, options);
      if (!replay.indexes.empty()) input.data = model_data(*input.file, replay, Purpose::replay);
    }
    input.from = replay.from;
    input.name = name;
    input.seed = seed;
    sweep.inputs.push_back(input);
  }
}

}  // namespace belga::replayer
