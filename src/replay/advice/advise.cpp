#include "replay/advice/assumptions.hpp"
#include "replay/advice/curves.hpp"
#include "replay/advice/trials.hpp"
#include "replay/advice/verdict.hpp"
#include "trace/text.hpp"

namespace belga {
namespace replayer {
namespace {

// The paper's own index is there to be studied, and is advised only if it is alone.
std::vector<std::string> advisable(std::vector<std::string> indexes) {
  if (indexes != std::vector<std::string>{"belga"}) std::erase(indexes, "belga");
  return indexes;
}

// A store is larger than its data, and part of its memory is for other things than its pages.
void add_sizes_until_it_fits(Trials& trials, Trials::Sizes& sizes) {
  constexpr double memory_over_pages = 1.3;
  trials.points(sizes, trials.indexes());  // Asked for together, they run in parallel.
  const Rows largest = trials.points({*sizes.rbegin()}, advisable(trials.indexes()));
  const double fitting = memory_over_pages * spread_of(largest, "live_bytes").most;
  for (double bytes = sizes.rbegin()->first; bytes < fitting;) {
    bytes = 2 * bytes < fitting ? 1.5 * bytes : fitting;
    trials.add_bytes(sizes, static_cast<std::uint64_t>(bytes));
  }
}

// Halves the gap between the first size that reaches the target and the one before it.
void add_least_size_for(double target, Trials& trials, Trials::Sizes& sizes) {
  constexpr double precision = 1.04;
  const auto reaches = [&](std::uint64_t bytes) {
    const Rows points = trials.points({{bytes, 0}}, advisable(trials.indexes()));
    return spread_of(points, "io_per_request").least <= target;
  };
  const auto first =
      std::ranges::find_if(sizes, [&](const auto& size) { return reaches(size.first); });
  if (first == sizes.end()) return;
  std::uint64_t enough = first->first;
  std::uint64_t too_few = first == sizes.begin() ? trials.least_bytes() : std::prev(first)->first;
  if (reaches(too_few)) enough = too_few;
  while (enough > precision * too_few) {
    const auto middle = static_cast<std::uint64_t>(std::sqrt(1.0 * enough * too_few));
    (reaches(middle) ? enough : too_few) = middle;
  }
  trials.add_bytes(sizes, enough);
}

Trials::Sizes choose_sizes(Trials& trials, const AdviceOptions& options) {
  Trials::Sizes sizes;
  for (const double share : options.memory_shares) trials.add_share(sizes, share);
  for (const std::uint64_t bytes : options.memory_bytes) trials.add_bytes(sizes, bytes);
  if (!sizes.empty()) return sizes;
  for (const int percentage : {1, 2, 5, 10, 20, 30, 50, 100})
    trials.add_share(sizes, percentage / 100.0);
  add_sizes_until_it_fits(trials, sizes);
  if (options.target) add_least_size_for(*options.target, trials, sizes);
  return sizes;
}

// Only real values can tell, so it needs an origin.
void weigh_compression(Advice& advice, Trials& trials, const DataModel& model) {
  if (!model.origin) {
    advice.choice.push_back({"compress", "unknown"});
    advice.conclusions.emplace_back(
        "Whether to compress depends on the values, which --from gives.");
    return;
  }
  // Compressing costs time, so it must save more than an index must.
  constexpr double worthwhile_share = 0.9;
  const bool was_compressed = model.origin->is_compressed();
  const double as_it_is = number_in(advice.choice, "io_per_request");
  const double otherwise =
      number_in(trials.with_compression(number_in(advice.choice, "memory_bytes"),
                                        text_in(advice.choice, "index"), !was_compressed),
                "io_per_request");
  const double compressed = was_compressed ? as_it_is : otherwise;
  const double plain = was_compressed ? otherwise : as_it_is;
  const bool compresses = compressed < worthwhile_share * plain;
  add_missing_columns(advice.choice, {{"compress", compresses ? "yes" : "no"},
                                      {"compressed_io_per_request", compressed},
                                      {"uncompressed_io_per_request", plain}});
  advice.conclusions.push_back(
      std::string(compresses ? "Compress the values" : "Do not compress the values") +
      ": with that memory, transfers per request are " + rate_in_words(compressed) +
      " with compression and " + rate_in_words(plain) + " without.");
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

void validate(const AdviceOptions& options) {
  ReplayOptions replay = replayer::replay_options_of(options);
  validate(replay);
  for (const double share : options.memory_shares) {
    replay.memory_share = share;
    validate(replay);
  }
  replay.memory_share.reset();
  for (const std::uint64_t bytes : options.memory_bytes) {
    replay.memory_bytes = bytes;
    validate(replay);
  }
  if (!(options.target.value_or(0) >= 0) || std::isinf(options.target.value_or(0)))
    replayer::refuse("--target is transfers per request, such as 0.5");
}

Advice advise(const trace::Trace& trace, const AdviceOptions& options) {
  using namespace replayer;
  validate(options);
  if (trace.requests() == 0) refuse("the trace is empty, so there is nothing to advise on");
  Advice advice;
  const DataModel model = model_data(trace, replay_options_of(options), Purpose::advice);
  advice.trace = trace.describe(options.progress);
  const std::uint64_t data_bytes = data_size(trace, model, options.progress).for_indexes;
  advice.trace.push_back({"data_bytes", data_bytes});
  advice.description = trace_in_words(advice.trace);
  std::vector<std::string> warnings;
  const auto warn = [&](const std::string& doubt) {
    if (doubt.empty()) return;
    if (options.warn) options.warn(doubt);
    warnings.push_back(doubt);
  };
  warn(doubt_about_coverage(trace, model));

  Trials trials(trace, options, model, data_bytes);
  advice.points = trials.points(choose_sizes(trials, options), trials.indexes());
  std::ranges::for_each(trials.doubts(), warn);
  std::vector<Curve> curves = curves_of(advice.points);
  std::erase_if(curves, [names = advisable(trials.indexes())](const Curve& curve) {
    return std::ranges::count(names, curve.index) == 0;
  });
  reach_verdict(advice, curves, options.target);
  weigh_compression(advice, trials, model);
  add_missing_columns(advice.choice, {{"value_bytes", model.value_bytes},
                                      {"summary", trace::join(advice.conclusions, " ")},
                                      {"assumptions", trace::join(about_data(trace, model), "\n") +
                                                          "\n" + about_warmup(options.warmup)},
                                      {"warnings", trace::join(warnings, "\n")}});
  return advice;
}

}  // namespace belga
