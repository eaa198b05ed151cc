#include "replay/experiment/sweep.hpp"

#include <sstream>

#include "lab/registry.hpp"
#include "replay/result_figures.hpp"
#include "trace/access.hpp"

namespace belga::replayer {
namespace {

using Replay = std::function<ReplayResult(const trace::Trace&, const ReplaySettings&)>;

template <typename... Parts>
std::string spaced(const Parts&... parts) {
  std::ostringstream text;
  text.precision(15);
  ((text << parts << ' '), ...);
  return text.str();
}

Figures replay_input(const SweepInput& input, const Replay& replay,
                     const ReplaySettings& settings) {
  const trace::Trace trace = input.file ? *input.file : trace::Trace::of(input.workload);
  const ReplayResult result = replay(trace, settings);
  Figures figures = replay_figures(result);
  if (result.is_tree) {
    figures.push_back({"cost_per_request", result.per_request(result.cost.model_cost)});
  }
  return figures;
}

// A store cannot say what its warm-up owes, so that is run once more and written back.
ReplayResult replay_index_net(const IndexSetup& setup, const trace::Trace& trace,
                              ReplaySettings settings) {
  ReplayResult result = replay_index(setup, trace, settings);
  settings.warm_up_only = true;
  result.discount_warm_up(settings.warmup > 0 ? replay_index(setup, trace, settings).cost.writes
                                              : 0);
  return result;
}

// The runs of one input, page size, B and pool.
class SweepCell {
 public:
  SweepCell(const Sweep& sweep, const SweepInput& input, std::optional<std::uint64_t> page_bytes,
            std::uint64_t B, std::uint64_t pool)
      : sweep_(sweep),
        input_(input),
        options_(sweep.common),
        keys_(input.file ? trace::Access::ranks(*input.file).keys() : input.workload.keys) {
    options_.page_bytes = page_bytes;
    options_.B = B;
    (sweep.pools_are_bytes ? options_.memory_bytes : options_.frames) = pool;
    options_.seed = input.seed;
    options_.from = input.from;
    settings_ = {{"input", input.name},
                 {"N", keys_},
                 B == largest_fitting_B ? Figure{"swept_B", "max"} : Figure{"swept_B", B},
                 {sweep.pools_are_bytes ? "memory" : "swept_frames", pool},
                 {"seed", input.seed}};
    if (page_bytes) settings_.push_back({"swept_page_size", *page_bytes});
  }

  void add_jobs(std::vector<Job>& jobs) const {
    const ReplayPlan plan =
        plan_replay(options_, input_.data.value_or(DataModel{.value_bytes = options_.value_bytes}));
    if (input_.file) check_plan(plan, *input_.file);
    for (TreeSetup tree : plan.trees) {
      const bool tunable = lab::tree_kind(tree.name).tunable;
      for (const auto& [suffix, tuning] : sweep_.tunings) {
        apply_tuning(tuning, tree.options);
        tree.options.keys = keys_;
        lab::validate(tree.name, tree.options);
        jobs.push_back(tree_job(tunable ? tree.name + suffix : tree.name, tree));
        if (!tunable) break;
      }
    }
    for (std::size_t at = 0; at < plan.indexes.size(); ++at) {
      const IndexSetup& setup = plan.indexes[at];
      const std::string name = options_.indexes[at] + " index";
      jobs.push_back(job(
          name,
          spaced(name, setup.options.page_bytes, setup.options.memory_bytes, setup.data.value_bytes,
                 setup.data.seek_length, setup.data.origin ? setup.data.origin->digest() : 0),
          [setup](const trace::Trace& trace, const ReplaySettings& settings) {
            return replay_index_net(setup, trace, settings);
          }));
    }
  }

 private:
  // Where the pool is a number of frames, each tree gets the page that its own full node needs.
  // Otherwise a rival with larger nodes would hand belga-packed more room.
  Job tree_job(const std::string& structure, TreeSetup tree) const {
    lab::Options& options = tree.options;
    if (options_.frames && !options_.page_bytes) options.page_bytes = 0;
    if (lab::tree_info(tree.name).binary) options.B = 2;
    std::string identity =
        spaced(tree.name, options.B, options.page_bytes, options.frames, options.seed);
    if (lab::tree_kind(tree.name).tunable) {
      identity += spaced(options.static_levels.value_or(SIZE_MAX), options.switch_probability,
                         options.fanout.value_or(0));
    }
    return job(structure, identity,
               [tree](const trace::Trace& trace, const ReplaySettings& settings) {
                 return replay_tree(tree.name, tree.options, trace::Access::ranks(trace), settings);
               });
  }

  Job job(const std::string& structure, const std::string& identity, const Replay& replay) const {
    Figures settings{{"structure", structure}};
    add_missing_columns(settings, settings_);
    const ReplaySettings how{
        .warmup = options_.warmup, .paging = options_.paging, .bounds = options_.bounds};
    return {spaced(identity, how.warmup, static_cast<int>(how.paging), how.bounds,
                   static_cast<int>(options_.device), input_.identity),
            settings, [input = input_, replay, how] { return replay_input(input, replay, how); }};
  }

  const Sweep& sweep_;
  const SweepInput& input_;
  ReplayOptions options_;
  std::uint64_t keys_;
  Figures settings_;
};

}  // namespace

SweepInput generated_input(const std::string& name, const trace::Workload& w) {
  const trace::Generator trial(w);  // It refuses what cannot be made.
  return {.name = name,
          .identity = spaced(w.kind, w.keys, w.requests, w.seed, w.put_share, w.theta, w.hot_keys,
                             w.hot_share, w.phases, w.repeats, w.step),
          .workload = w,
          .seed = w.seed};
}

bool takes_writes_as_searches(const Sweep& sweep) {
  const auto has_writes = [](const SweepInput& input) {
    return input.file ? input.file->count(trace::Op::get) != input.file->requests()
                      : input.workload.put_share > 0;
  };
  return !sweep.common.trees.empty() && std::ranges::any_of(sweep.inputs, has_writes);
}

std::vector<Job> sweep_jobs(const Sweep& sweep) {
  std::vector<Job> jobs;
  for (const SweepInput& input : sweep.inputs) {
    for (const std::optional<std::uint64_t>& page_bytes : sweep.page_sizes) {
      for (const std::uint64_t B : sweep.B) {
        for (const std::uint64_t pool : sweep.pools) {
          SweepCell(sweep, input, page_bytes, B, pool).add_jobs(jobs);
        }
      }
    }
  }
  return jobs;
}

}  // namespace belga::replayer
