// Reads a user's sweep, whose format is in docs/experiments.md.

#include <set>

#include "lab/registry.hpp"
#include "replay/experiment/sweep.hpp"
#include "replay/experiment/sweep_fields.hpp"
#include "replay/experiment/sweep_traces.hpp"
#include "trace/input/input.hpp"

namespace belga::replayer {
namespace {

using nlohmann::json;
using text::parse_count;
using text::parse_fraction;
using text::parse_size;

constexpr std::size_t max_sweep_runs = 100'000;

using Counts = std::vector<std::uint64_t>;

void check_run_count(double runs) {
  if (runs <= max_sweep_runs) return;
  throw Error(ErrorCode::limit_exceeded,
              "a sweep is limited to " + trace::count_of(max_sweep_runs, "run"));
}

void add_workload(const json& value, trace::Workload w, const Counts& keys, const Counts& seeds,
                  Sweep& sweep) {
  SweepFields fields(value, "kind");
  fields.one("kind", w.kind, as_name);
  std::string name = w.kind;
  fields.one("name", name);
  fields.one("puts", w.put_share, parse_fraction);
  fields.one("theta", w.theta, parse_fraction);
  fields.one("hot_keys", w.hot_keys, parse_count);
  fields.one("hot_share", w.hot_share, parse_fraction);
  fields.one("phases", w.phases, parse_count);
  fields.one("repeats", w.repeats, parse_count);
  fields.one("step", w.step, parse_count);
  fields.refuse_unknown();
  if (keys.empty() || w.requests == 0) refuse(R"(they need "keys" and "requests" beside them)");
  check_run_count(sweep.inputs.size() + 1.0 * keys.size() * seeds.size());
  for (const std::uint64_t count : keys) {
    w.keys = count;
    for (const std::uint64_t seed : seeds) {
      w.seed = seed;
      sweep.inputs.push_back(generated_input(name, w));
    }
  }
}

std::uint64_t parse_B(const std::string& text) {
  if (as_name(text) == "max") return largest_fitting_B;
  if (!trace::parse_amount(text)) refuse(trace::excerpt(text) + " is not a whole number, or max");
  return parse_count(text);
}

// Multiplies the tunings by the values of one field. Where there are several, `letter` names them.
template <typename T, typename Parse>
void read_tuning(SweepFields& fields, const char* name, const char* letter, T Tuning::*member,
                 const Parse& parse, Sweep& sweep) {
  std::vector<decltype(parse(""))> values;
  fields.list(name, values, parse);
  if (values.empty()) return;
  check_run_count(1.0 * sweep.tunings.size() * values.size());
  for (auto [suffix, tuning] : std::exchange(sweep.tunings, {})) {
    for (const auto value : values) {
      tuning.*member = value;
      sweep.tunings.emplace_back(
          values.size() > 1 ? suffix + " " + letter + "=" + json(value).dump() : suffix, tuning);
    }
  }
}

Counts read_seeds(SweepFields& fields) {
  if (fields.has("seed") && fields.has("seeds")) refuse(R"(give "seed" or "seeds", not both)");
  Counts seeds{1};
  for (const char* name : {"seed", "seeds"}) fields.list(name, seeds, parse_count);
  return seeds;
}

void read_settings(SweepFields& fields, Sweep& sweep) {
  ReplayOptions& common = sweep.common;
  fields.list("trees", common.trees, as_name);
  fields.list("indexes", common.indexes, as_name);
  if (common.trees.empty() && common.indexes.empty()) common.trees = {"belga", "classic"};
  fields.list("B", sweep.B, parse_B);
  if (fields.has("frames") && fields.has("memory"))
    refuse(R"(give "frames" or "memory", not both)");
  sweep.pools_are_bytes = fields.has("memory");
  fields.list("frames", sweep.pools, parse_count);
  fields.list("memory", sweep.pools, parse_size);
  fields.list("page_size", sweep.page_sizes, parse_size);
  read_tuning(fields, "static_levels", "s", &Tuning::static_levels, parse_count, sweep);
  read_tuning(fields, "switch_probability", "p", &Tuning::switch_probability, parse_fraction,
              sweep);
  read_tuning(fields, "fanout", "b", &Tuning::fanout, parse_count, sweep);
  fields.one("value_size", common.value_bytes, parse_size);
  common.has_value_bytes = fields.has("value_size");
  fields.one("seek_length", common.seek_length, parse_count);
  fields.one("bounds", common.bounds, parse_truth);
  fields.one("warmup", common.warmup, parse_fraction);
  common.device = lab::Device::buffered;
  fields.one("device", common.device, [](const std::string& word) {
    return static_cast<lab::Device>(place_among(device_names, word));
  });
  fields.one("policy", common.paging, [](const std::string& word) {
    return static_cast<Paging>(place_among({"lru", "opt"}, word));
  });
}

void check_sweep(const Sweep& sweep) {
  if (sweep.inputs.empty()) refuse(R"(a sweep needs "workloads" or "traces")");
  std::set<std::tuple<std::string, std::uint64_t, std::uint64_t>> names;
  for (const SweepInput& input : sweep.inputs) {
    if (names.emplace(input.name, input.workload.keys, input.seed).second) continue;
    refuse("two inputs are called " + trace::excerpt(input.name) + R"(; give one a "name")");
  }
  double structures = sweep.common.indexes.size();
  for (const std::string& name : sweep.common.trees) {
    structures += lab::tree_kind(name).tunable ? sweep.tunings.size() : 1;
  }
  check_run_count(structures * sweep.inputs.size() * sweep.page_sizes.size() * sweep.B.size() *
                  sweep.pools.size());
}

Sweep sweep_from(const json& document, const std::filesystem::path& directory,
                 const ExperimentOptions& options) {
  if (!document.is_object()) refuse("a sweep is one JSON object");
  Sweep sweep;
  SweepFields fields(document, "");
  read_settings(fields, sweep);
  const Counts seeds = read_seeds(fields);
  Counts keys;
  fields.list("keys", keys, parse_count);
  trace::Workload workload;
  fields.one("requests", workload.requests, parse_count);
  fields.each("workloads",
              [&](const json& value) { add_workload(value, workload, keys, seeds, sweep); });
  fields.one("from", sweep.common.from);
  if (fields.has("from") && fields.has("workloads")) refuse(R"("from" is for "traces" alone)");
  fields.each("traces",
              [&](const json& value) { add_trace_file(value, directory, seeds, options, sweep); });
  fields.refuse_unknown();
  check_sweep(sweep);
  if (options.warn && takes_writes_as_searches(sweep))
    options.warn("a tree only searches, so it takes puts, dels and scans as searches");
  return sweep;
}

// The parser itself has no limit on depth, but copying and printing what it made recurse.
json parse_sweep(const std::filesystem::path& path) {
  constexpr int max_depth = 8;
  constexpr std::size_t max_bytes = std::size_t{16} << 20;
  trace::Input input = trace::Input::open(path);
  trace::decode_text(input, "");
  const std::string_view file = input.peek(max_bytes + 1);
  if (file.size() > max_bytes)
    throw Error(ErrorCode::limit_exceeded, "a sweep file is limited to 16 MiB");
  const auto shallow = [](int depth, json::parse_event_t /*event*/, json& /*parsed*/) {
    if (depth > max_depth) refuse("its lists and objects are nested too deeply");
    return true;
  };
  try {
    return json::parse(file, shallow, true, /*ignore_comments=*/true);
  } catch (const json::exception& error) {
    const std::string_view cause = error.what();
    refuse("a sweep is JSON, and this is not: " +
           std::string(cause.substr(cause.find(' ') + 1, 200)));
  }
}

}  // namespace

Sweep read_sweep(const std::filesystem::path& path, const ExperimentOptions& options) {
  try {
    return sweep_from(parse_sweep(path), path.has_parent_path() ? path.parent_path() : ".",
                      options);
  } catch (const Error& error) {
    throw Error(error.code(), path.string() + ": " + error.what());
  }
}

}  // namespace belga::replayer
