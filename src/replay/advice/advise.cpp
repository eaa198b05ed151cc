#include <atomic>

#include "replay/advice/curves.hpp"
#include "replay/advice/verdict.hpp"
#include "replay/parallel.hpp"
#include "replay/plan.hpp"
#include "replay/result_figures.hpp"
#include "trace/access.hpp"
#include "trace/text.hpp"

namespace belga {
namespace replayer {
namespace {

constexpr std::array memory_percentages{1, 2, 5, 10, 20, 30, 50, 100};

ReplayOptions replay_options_of(const AdviceOptions& options) {
  return {.indexes = index_names,
          .page_bytes = options.page_bytes,
          .scratch_directory = options.scratch_directory,
          .warmup = options.warmup,
          .value_bytes = options.value_bytes};
}

struct PlannedPoint {
  IndexSetup setup;
  double memory_share;
};

// Shares that are raised to the same smallest pool are one point.
std::vector<PlannedPoint> plan_points(const trace::Ranks& ranks, const DataSize& data,
                                      const AdviceOptions& options) {
  // The counts are the same on every device, so the quickest serves while the stores are small.
  constexpr std::uint64_t most_bytes_in_memory = std::uint64_t{64} << 20;
  ReplayOptions replay = replay_options_of(options);
  replay.device =
      data.for_indexes <= most_bytes_in_memory ? lab::Device::memory : lab::Device::buffered;
  std::vector<PlannedPoint> points;
  for (const int percentage : memory_percentages) {
    replay.memory_share = percentage / 100.0;
    const ReplayPlan plan = plan_replay(replay, data);
    check_plan(plan, ranks);
    const std::uint64_t bytes = plan.indexes[0].options.memory_bytes;
    if (!points.empty() && points.back().setup.options.memory_bytes == bytes) continue;
    const bool was_raised = bytes > *replay.memory_share * data.for_indexes + 1;
    const double share =
        was_raised ? std::min(1.0, 1.0 * bytes / data.for_indexes) : *replay.memory_share;
    for (const IndexSetup& setup : plan.indexes) points.push_back({setup, share});
  }
  return points;
}

Rows replay_points(const std::vector<PlannedPoint>& planned, const trace::Ranks& ranks,
                   const AdviceOptions& options) {
  std::vector<ReplayResult> results(planned.size());
  std::atomic<std::uint64_t> all_done = 0;
  const auto run = [&](std::size_t at, const StopCheck& check) {
    std::uint64_t counted = 0;
    const auto count = [&](std::optional<std::uint64_t> done) {
      check();
      if (done) all_done += *done - std::exchange(counted, *done);
    };
    results[at] =
        replay_index(planned[at].setup, ranks, {.warmup = options.warmup, .progress = count});
  };
  run_in_parallel(planned.size(), options.threads, run, [&] {
    if (!options.progress) return;
    options.progress("replaying", all_done, planned.size() * ranks.trace().requests());
  });
  if (options.warn && results[0].found_nothing()) options.warn(nothing_found(ranks));
  Rows points;
  for (std::size_t at = 0; at < planned.size(); ++at) {
    Figures& point = points.emplace_back(replay_figures(results[at]));
    point.push_back({"memory_bytes", planned[at].setup.options.memory_bytes});
    point.push_back({"memory_share", planned[at].memory_share});
  }
  return points;
}

std::string trace_in_words(const Figures& trace) {
  const double requests = number_in(trace, "requests");
  std::vector<std::string> mix;
  for (const char* kind : {"gets", "puts", "dels", "scans"}) {
    const double share = number_in(trace, kind) / requests;
    if (share == 0) continue;
    mix.push_back((share == 1 ? "all" : share < 0.01 ? "under 1%" : percent(share)) + " " + kind);
  }
  return "The trace has " + trace::count_of(requests, "request") + " (" + trace::join(mix) +
         ") for " + trace::count_of(number_in(trace, "keys"), "key") + ", and the data is " +
         size_in_words(number_in(trace, "data_bytes")) + ". The hottest tenth of the keys gets " +
         percent(number_in(trace, "top_10_percent_share")) + " of the requests, and " +
         percent(number_in(trace, "sequential_share")) + " ask for the next key in order.";
}

}  // namespace
}  // namespace replayer

void validate(const AdviceOptions& options) { validate(replayer::replay_options_of(options)); }

Advice advise(const trace::Trace& trace, const AdviceOptions& options) {
  using namespace replayer;
  validate(options);
  if (trace.requests() == 0) refuse("the trace is empty, so there is nothing to advise on");
  Advice advice;
  advice.trace = trace.describe(options.progress);
  const trace::Ranks& ranks = trace::Access::ranks(trace, options.progress);
  const DataSize data = data_size(ranks, options.value_bytes, options.progress);
  advice.trace.push_back({"data_bytes", data.for_indexes});
  advice.description = trace_in_words(advice.trace);
  advice.points = replay_points(plan_points(ranks, data, options), ranks, options);
  reach_verdict(advice);
  return advice;
}

}  // namespace belga
