#include <set>

#include "replay/plan.hpp"
#include "replay/result_figures.hpp"
#include "replay/words.hpp"
#include "trace/access.hpp"
#include "trace/text.hpp"

namespace belga {
namespace replayer {
namespace {

ReplaySettings settings_for(const std::string& name, bool is_tree, std::uint64_t requests,
                            const ReplayOptions& options) {
  ReplaySettings settings{
      .warmup = options.warmup, .paging = options.paging, .bounds = options.bounds};
  if (options.progress) {
    settings.progress = [&options, &name, requests,
                         building = "building " + name](std::optional<std::uint64_t> done) {
      done ? options.progress(name, *done, requests) : options.progress(building, 0, 0);
    };
  }
  if (options.on_request) {
    settings.per_request = [&options, &name, is_tree](std::uint64_t place,
                                                      const trace::Request& request,
                                                      const Cost& cost) {
      options.on_request(request, {name, place, cost.reads, cost.writes,
                                   is_tree ? std::optional(cost.model_cost) : std::nullopt});
    };
  }
  return settings;
}

std::vector<std::string> unused_facts(const trace::Recording& trace, const DataModel& model) {
  std::vector<std::string> warnings;
  const trace::SizeTally& sizes = trace.sizes();
  if (!model.playback.has_sizes && sizes.count != 0) {
    warnings.push_back("the trace gives value sizes, of " +
                       trace::count_of(sizes.bytes / sizes.count, "byte") +
                       " on average, and they are ignored; --trace-sizes uses them");
  }
  if (trace.seeks() != 0 && model.seek_length == 1) {
    warnings.push_back("the trace has " + trace::count_of(trace.seeks(), "seek") +
                       " of unknown length, and each reads one record; see --seek-length");
  }
  return warnings;
}

}  // namespace
}  // namespace replayer

void validate(const ReplayOptions& options) { replayer::plan_replay(options); }

std::vector<Figures> replay(const trace::Trace& trace, const ReplayOptions& options) {
  using namespace replayer;
  validate(options);
  const trace::Recording& recording = trace::Access::recording(trace);
  const bool has_indexes = !options.indexes.empty() || !options.from.empty();
  const DataModel model = has_indexes ? model_data(trace, options, Purpose::replay) : DataModel{};
  const ReplayPlan plan =
      plan_replay(options, model,
                  options.memory_share ? data_size(trace, model, options.progress) : DataSize{});
  check_plan(plan, trace, options.progress);

  std::set<std::string> told;
  const auto warn = [&](const std::string& doubt) {
    if (options.warn && told.insert(doubt).second) options.warn(doubt);
  };
  if (has_indexes) std::ranges::for_each(unused_facts(recording, model), warn);
  std::vector<Figures> rows;
  const auto report = [&](const ReplayResult& result, std::uint64_t memory_bytes) {
    std::ranges::for_each(doubts_about(result, recording, model), warn);
    Figures& row = rows.emplace_back(replay_figures(result));
    if (options.memory_share) row.push_back({"memory_bytes", memory_bytes});
    if (options.on_result) options.on_result(row);
  };
  for (const auto& [name, tree] : plan.trees) {
    report(replay_tree(name, tree, trace::Access::ranks(trace),
                       settings_for(name, true, trace.requests(), options)),
           tree.frames * tree.page_bytes);
  }
  for (const IndexSetup& index : plan.indexes) {
    const std::string& name = index_names[static_cast<std::size_t>(index.options.index)];
    report(replay_index(index, trace, settings_for(name, false, trace.requests(), options)),
           index.options.memory_bytes);
  }
  return rows;
}

}  // namespace belga
