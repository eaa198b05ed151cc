#include <utility>

#include "replay/plan.hpp"
#include "replay/result_figures.hpp"
#include "trace/access.hpp"

namespace belga {
namespace replayer {
namespace {

ReplaySettings settings_for(const std::string& name, bool is_tree, std::uint64_t requests,
                            const ReplayOptions& options) {
  ReplaySettings settings{.warmup = options.warmup, .paging = options.paging};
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

}  // namespace
}  // namespace replayer

void validate(const ReplayOptions& options) { replayer::plan_replay(options); }

std::vector<Figures> replay(const trace::Trace& trace, const ReplayOptions& options) {
  using namespace replayer;
  ReplayPlan plan = plan_replay(options);
  const trace::Ranks& ranks = trace::Access::ranks(trace, options.progress);
  if (options.memory_share) {
    plan = plan_replay(options, data_size(ranks, options.value_bytes, options.progress));
  }
  check_plan(plan, ranks);

  std::vector<Figures> rows;
  WarningHook warn = options.warn;
  const auto report = [&](const ReplayResult& result, std::uint64_t memory_bytes) {
    if (warn && result.found_nothing()) std::exchange(warn, nullptr)(nothing_found(ranks));
    Figures& row = rows.emplace_back(replay_figures(result));
    if (options.memory_share) row.push_back({"memory_bytes", memory_bytes});
    if (options.on_result) options.on_result(row);
  };
  for (const auto& [name, tree] : plan.trees) {
    report(replay_tree(name, tree, ranks, settings_for(name, true, trace.requests(), options)),
           tree.frames * tree.page_bytes);
  }
  for (std::size_t at = 0; at < plan.indexes.size(); ++at) {
    const IndexSetup& index = plan.indexes[at];
    report(replay_index(index, ranks,
                        settings_for(options.indexes[at], false, trace.requests(), options)),
           index.options.memory_bytes);
  }
  return rows;
}

}  // namespace belga
