#include "cli/experiment/sweep.hpp"

#include <sstream>

#include "cli/replay/report.hpp"

namespace belga::cli {
namespace {

using Replay = std::function<ReplayResult(const trace::Ranks&, const ReplaySettings&)>;

template <typename... Parts>
std::string spaced(const Parts&... parts) {
  std::ostringstream text;
  text.precision(15);
  ((text << parts << ' '), ...);
  return text.str();
}

Figures replay_input(const SweepInput& input, const Replay& replay,
                     const ReplaySettings& settings) {
  std::optional<trace::Trace> generated;
  if (!input.file) generated.emplace(input.workload);
  const ReplayResult result =
      generated ? replay(trace::Ranks(*generated), settings) : replay(input.file->ranks, settings);
  Figures figures = replay_figures(result);
  if (result.is_tree) {
    figures.push_back({"cost_per_request", result.per_request(result.cost.model_cost)});
  }
  return figures;
}

// The runs of one input, B and pool.
class SweepCell {
 public:
  SweepCell(const Sweep& sweep, const SweepInput& input, std::uint64_t B, std::uint64_t pool)
      : input_(input), arguments_(sweep.common) {
    arguments_.B = B;
    (sweep.pools_are_bytes ? arguments_.memory_bytes : arguments_.frames) = pool;
    settings_ = {{"input", input.name},
                 {"N", input.file ? input.file->ranks.keys() : input.workload.keys},
                 {"swept_B", B},
                 {sweep.pools_are_bytes ? "memory" : "swept_frames", pool}};
    if (!input.file) arguments_.source.options.keys = input.workload.keys;
  }

  void add_jobs(std::vector<Job>& jobs) const {
    const ReplayPlan plan = plan_replay(arguments_);
    if (input_.file) check_plan(plan, input_.file->ranks);
    for (const std::string& name : plan.trees) jobs.push_back(tree_job(name, plan.tree_options));
    for (std::size_t at = 0; at < plan.indexes.size(); ++at) {
      const IndexSetup& setup = plan.indexes[at];
      jobs.push_back(
          job(arguments_.indexes[at] + " index",
              spaced(setup.options.page_bytes, setup.options.memory_bytes, setup.value_bytes),
              [setup](const trace::Ranks& ranks, const ReplaySettings& settings) {
                return replay_index(setup, ranks, settings);
              }));
    }
  }

 private:
  // Where the pool is a number of frames, each tree gets the page that its own full node needs.
  // Otherwise a rival with larger nodes would hand belga-packed more room.
  Job tree_job(const std::string& name, lab::Options options) const {
    if (arguments_.frames && !arguments_.page_bytes) options.page_bytes = 0;
    if (lab::tree_info(name).binary) options.B = 2;
    return job(name, spaced(options.B, options.page_bytes, options.frames, options.seed),
               [name, options](const trace::Ranks& ranks, const ReplaySettings& settings) {
                 return replay_tree(name, options, ranks, settings);
               });
  }

  Job job(const std::string& structure, const std::string& options, const Replay& replay) const {
    Figures settings{{"structure", structure}};
    add_missing_columns(settings, settings_);
    const ReplaySettings how{.warmup = arguments_.warmup, .policy = arguments_.policy};
    return {spaced(structure, options, how.warmup, static_cast<int>(how.policy),
                   static_cast<int>(arguments_.device), input_.identity),
            settings, [input = input_, replay, how] { return replay_input(input, replay, how); }};
  }

  const SweepInput& input_;
  ReplayArguments arguments_;
  Figures settings_;
};

}  // namespace

SweepInput generated_input(const std::string& name, const trace::Workload& w) {
  const trace::Generator trial(w);  // It refuses what cannot be made.
  return {.name = name,
          .identity = spaced(w.kind, w.keys, w.requests, w.seed, w.put_share, w.theta, w.hot_keys,
                             w.hot_share, w.phases, w.repeats, w.step),
          .workload = w};
}

std::vector<Job> sweep_jobs(const Sweep& sweep) {
  std::vector<Job> jobs;
  for (const SweepInput& input : sweep.inputs) {
    for (const std::uint64_t B : sweep.B) {
      for (const std::uint64_t pool : sweep.pools) SweepCell(sweep, input, B, pool).add_jobs(jobs);
    }
  }
  return jobs;
}

}  // namespace belga::cli
