// Reads a user's sweep, whose format is in docs/experiments.md.

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "cli/experiment/files.hpp"
#include "cli/experiment/sweep.hpp"
#include "cli/replay/report.hpp"
#include "trace/escape.hpp"
#include "trace/text.hpp"

namespace belga::cli {
namespace {

using nlohmann::json;

constexpr std::size_t max_sweep_runs = 100'000;

std::string scalar_text(const json& value) {
  if (value.is_structured()) refuse("a single value is needed, not a list or an object");
  return value.is_string() ? value.get<std::string>() : value.dump();
}

std::size_t place_among(const std::vector<std::string>& words, const std::string& word) {
  const auto at = std::find(words.begin(), words.end(), word);
  if (at == words.end()) refuse(trace::excerpt(word) + " is none of " + trace::join(words));
  return at - words.begin();
}

// The fields of an object. A bare value stands for an object with only the field `main`.
class SweepFields {
 public:
  explicit SweepFields(const json& value, const char* main)
      : object_(value.is_object() ? value : json{{main, value}}) {}

  // A list may be written as its only item.
  template <typename Visit>
  void each(const std::string& name, const Visit& visit) {
    with(name, [&](const json& value) {
      if (!value.is_array()) return visit(value);
      if (value.empty()) refuse("the list is empty");
      for (const json& item : value) visit(item);
    });
  }

  template <typename T, typename Parse>
  void one(const std::string& name, T& target, const Parse& parse) {
    with(name, [&](const json& value) { target = parse(scalar_text(value)); });
  }
  void one(const std::string& name, std::string& target) { one(name, target, std::identity()); }

  template <typename T, typename Parse>
  void list(const std::string& name, std::vector<T>& target, const Parse& parse) {
    if (has(name)) target.clear();
    each(name, [&](const json& value) {
      const T item = parse(scalar_text(value));
      if (std::count(target.begin(), target.end(), item) == 0) target.push_back(item);
    });
  }

  bool has(const std::string& name) const { return object_.contains(name); }

  void refuse_unknown() const {
    for (const auto& item : object_.items()) place_among(known_, item.key());
  }

 private:
  template <typename Use>
  void with(const std::string& name, const Use& use) {
    known_.push_back(name);
    try {
      if (has(name)) use(object_.at(name));
    } catch (const Error& error) {
      throw Error(error.code(), name + ": " + error.what());
    }
  }

  json object_;
  std::vector<std::string> known_;
};

void add_workload(const json& value, trace::Workload w, const std::vector<std::uint64_t>& keys,
                  Sweep& sweep) {
  SweepFields fields(value, "kind");
  fields.one("kind", w.kind);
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
  for (const std::uint64_t count : keys) {
    w.keys = count;
    sweep.inputs.push_back(generated_input(name, w));
  }
}

// Its size and time of change stand for its content, so that a new file is never taken for done.
void add_trace_file(const json& value, const std::filesystem::path& directory, Sweep& sweep) {
  SweepFields fields(value, "path");
  TraceSource source = sweep.common.source;
  fields.one("path", source.path);
  std::string name = source.path;
  if (std::filesystem::path(name).has_filename()) name = std::filesystem::path(name).filename();
  fields.one("name", name);
  fields.one("format", source.how.format);
  fields.one("key_column", source.how.key_column);
  fields.one("op_column", source.how.op_column);
  fields.one("keys", source.options.keys, parse_count);
  fields.refuse_unknown();
  if (source.path.empty()) refuse(R"(a trace needs a "path")");
  source.path = directory / source.path;
  const auto file = std::make_shared<const LoadedTrace>(source);
  const auto changed = std::filesystem::last_write_time(source.path).time_since_epoch().count();
  sweep.inputs.push_back(
      {name,
       trace::join({value.dump(), std::filesystem::canonical(source.path), std::to_string(changed),
                    std::to_string(file->trace.requests()), std::to_string(source.how.seed)}),
       file});
}

void read_settings(SweepFields& fields, Sweep& sweep) {
  ReplayArguments& common = sweep.common;
  fields.list("trees", common.trees, std::identity());
  fields.list("indexes", common.indexes, std::identity());
  if (common.trees.empty() && common.indexes.empty()) common.trees = {"belga", "classic"};
  fields.list("B", sweep.B, parse_count);
  if (fields.has("frames") && fields.has("memory"))
    refuse(R"(give "frames" or "memory", not both)");
  sweep.pools_are_bytes = fields.has("memory");
  fields.list("frames", sweep.pools, parse_count);
  fields.list("memory", sweep.pools, parse_size);
  fields.one("page_size", common.page_bytes, parse_size);
  fields.one("value_size", common.value_bytes, parse_size);
  fields.one("warmup", common.warmup, parse_fraction);
  fields.one("seed", common.source.how.seed, parse_count);
  common.device = lab::Device::buffered;
  fields.one("device", common.device, [](const std::string& word) {
    return static_cast<lab::Device>(place_among(device_names, word));
  });
  fields.one("policy", common.policy, [](const std::string& word) {
    return static_cast<Policy>(place_among({"lru", "opt"}, word));
  });
}

void check_sweep(const Sweep& sweep) {
  if (sweep.inputs.empty()) refuse(R"(a sweep needs "workloads" or "traces")");
  std::set<std::pair<std::string, std::uint64_t>> names;
  for (const SweepInput& input : sweep.inputs) {
    if (names.emplace(input.name, input.workload.keys).second) continue;
    refuse("two inputs are called " + trace::excerpt(input.name) + R"(; give one a "name")");
  }
  const double structures = sweep.common.trees.size() + sweep.common.indexes.size();
  if (structures * sweep.inputs.size() * sweep.B.size() * sweep.pools.size() > max_sweep_runs) {
    throw Error(ErrorCode::limit_exceeded,
                "a sweep is limited to " + trace::count_of(max_sweep_runs, "run"));
  }
}

Sweep sweep_from(const json& document, const std::filesystem::path& directory) {
  if (!document.is_object()) refuse("a sweep is one JSON object");
  Sweep sweep;
  SweepFields fields(document, "");
  read_settings(fields, sweep);
  std::vector<std::uint64_t> keys;
  fields.list("keys", keys, parse_count);
  trace::Workload workload{.seed = sweep.common.source.how.seed};
  fields.one("requests", workload.requests, parse_count);
  fields.each("workloads", [&](const json& value) { add_workload(value, workload, keys, sweep); });
  fields.each("traces", [&](const json& value) { add_trace_file(value, directory, sweep); });
  fields.refuse_unknown();
  check_sweep(sweep);
  return sweep;
}

// The parser itself has no limit on depth, but copying and printing what it made recurse.
json parse_sweep(const std::filesystem::path& path) {
  constexpr int max_depth = 8;
  std::ifstream file(path);
  if (!file) fail_on_file("read", path);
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

Sweep read_sweep(const std::filesystem::path& path) {
  try {
    return sweep_from(parse_sweep(path), path.has_parent_path() ? path.parent_path() : ".");
  } catch (const Error& error) {
    throw Error(error.code(), path.string() + ": " + error.what());
  }
}

}  // namespace belga::cli
