#include "replay/advice/trials.hpp"

#include <atomic>
#include <cmath>
#include <utility>

#include "replay/parallel.hpp"
#include "replay/result_figures.hpp"
#include "replay/words.hpp"
#include "trace/access.hpp"

namespace belga::replayer {

ReplayOptions replay_options_of(const AdviceOptions& options) {
  // The plain tree comes first, and an unknown name stays so that it is refused.
  std::vector<std::string> indexes = options.indexes.empty() ? index_names : options.indexes;
  std::ranges::sort(indexes, {},
                    [](const auto& name) { return std::ranges::find(index_names, name); });
  indexes.erase(std::unique(indexes.begin(), indexes.end()), indexes.end());
  return {.indexes = indexes,
          .page_bytes = options.page_bytes,
          .scratch_directory = options.scratch_directory,
          .warmup = options.warmup,
          .value_bytes = options.value_bytes,
          .progress = options.progress,
          .warn = options.warn,
          .from = options.from,
          .has_value_bytes = options.has_value_bytes,
          .seek_length = options.seek_length};
}

Trials::Trials(const trace::Trace& trace, const AdviceOptions& options, const DataModel& model,
               std::uint64_t data_bytes)
    : trace_(trace),
      options_(options),
      model_(model),
      data_bytes_(data_bytes),
      replay_(replay_options_of(options)) {
  // The counts are the same on every device, so the quickest serves while the stores are small.
  constexpr std::uint64_t most_bytes_in_memory = std::uint64_t{64} << 20;
  replay_.device = data_bytes <= most_bytes_in_memory ? lab::Device::memory : lab::Device::buffered;
  ReplayOptions smallest = replay_;
  smallest.memory_share = 1;
  const ReplayPlan plan = plan_replay(smallest, model);
  check_plan(plan, trace);
  least_bytes_ = plan.indexes[0].options.memory_bytes;
}

void Trials::add_share(Sizes& sizes, double share) const {
  const auto bytes =
      static_cast<std::uint64_t>(std::llround(std::min(share * data_bytes_, 0x1p53)));
  if (bytes >= least_bytes_) {
    sizes.emplace(bytes, share);
  } else {
    sizes.emplace(least_bytes_, std::min(1.0, 1.0 * least_bytes_ / std::max(data_bytes_, 1UL)));
  }
}

void Trials::add_bytes(Sizes& sizes, std::uint64_t bytes) const {
  sizes.emplace(bytes, data_bytes_ == 0 ? 1 : 1.0 * bytes / data_bytes_);
}

IndexSetup Trials::setup_for(std::uint64_t bytes, const std::string& index) const {
  ReplayOptions one = replay_;
  one.indexes = {index};
  one.memory_bytes = bytes;
  IndexSetup setup = plan_replay(one, model_).indexes[0];
  setup.is_timed = false;
  return setup;
}

std::vector<ReplayResult> Trials::run(const std::vector<IndexSetup>& setups) {
  std::vector<ReplayResult> results(setups.size());
  std::atomic<std::uint64_t> all_done = 0;
  const auto run_one = [&](std::size_t at, const StopCheck& check) {
    std::uint64_t counted = 0;
    const auto count = [&](std::optional<std::uint64_t> done) {
      check();
      if (done) all_done += *done - std::exchange(counted, *done);
    };
    results[at] = replay_index(setups[at], trace_, {.warmup = options_.warmup, .progress = count});
  };
  run_in_parallel(setups.size(), options_.threads, run_one, [&] {
    if (options_.progress)
      options_.progress("replaying", all_done, setups.size() * trace_.requests());
  });
  if (results_.empty())
    doubts_ = doubts_about(results[0], trace::Access::recording(trace_), model_);
  return results;
}

Rows Trials::points(const Sizes& sizes, const std::vector<std::string>& indexes) {
  const auto key_of = [](const IndexSetup& setup) {
    return std::pair<std::uint64_t, Index>(setup.options.memory_bytes, setup.options.index);
  };
  std::vector<IndexSetup> all;
  for (const auto& [bytes, share] : sizes) {
    for (const std::string& index : indexes) all.push_back(setup_for(bytes, index));
  }
  std::vector<IndexSetup> missing = all;
  std::erase_if(missing, [&](const IndexSetup& setup) { return results_.contains(key_of(setup)); });
  const std::vector<ReplayResult> results = run(missing);
  for (std::size_t at = 0; at < missing.size(); ++at) results_[key_of(missing[at])] = results[at];

  Rows points;
  for (const IndexSetup& setup : all) {
    const ReplayResult& result = results_[key_of(setup)];
    add_missing_columns(points.emplace_back(replay_figures(result)),
                        {{"memory_bytes", setup.options.memory_bytes},
                         {"memory_share", sizes.at(setup.options.memory_bytes)},
                         {"reads_per_request", result.per_request(result.cost.reads)},
                         {"writes_per_request", result.per_request(result.cost.writes)}});
  }
  return points;
}

Figures Trials::with_compression(std::uint64_t bytes, const std::string& index, bool compress) {
  IndexSetup setup = setup_for(bytes, index);
  setup.compress = compress;
  return replay_figures(run({setup})[0]);
}

}  // namespace belga::replayer
