#include "belga/bounds.hpp"

#include <cmath>

#include "bounds/funnel.hpp"
#include "bounds/interleave.hpp"
#include "bounds/optimum.hpp"
#include "bounds/working_set.hpp"
#include "replay/words.hpp"
#include "trace/access.hpp"

namespace belga {
namespace {

Figures sequence_bounds(const trace::Ranks& ranks, const BoundsOptions& options) {
  bounds::Interleave interleave(ranks.keys());
  bounds::WorkingSet working_set(ranks.keys());
  bounds::Funnel funnel(options.funnel ? ranks.keys() : 0);
  std::uint64_t done = 0;
  ranks.play([&](std::span<const std::uint64_t> keys) {
    for (const std::uint64_t key : keys) interleave.search(key);
    for (const std::uint64_t key : keys) working_set.search(key);
    for (const std::uint64_t key : keys) funnel.search(key);
    if (options.progress) options.progress("bounds", done += keys.size(), ranks.trace().requests());
  });

  Figures figures;
  const auto add = [&](const std::string& name, auto value) {
    figures.push_back({name, value});
    figures.push_back({name + "_over_log_B", value / std::log2(options.B)});
  };
  add("interleave", interleave.value());
  if (options.funnel) add("funnel", funnel.value());
  add("working_set", working_set.value());
  return figures;
}

}  // namespace

Figures bounds_of(const trace::Trace& trace, const BoundsOptions& options) {
  if (options.B < 2) replayer::refuse("B must be at least 2");
  const trace::Ranks& ranks = trace::Access::ranks(trace, options.progress);
  if (options.optimum) bounds::require_tiny(ranks.keys(), trace.requests());
  Figures figures{{"keys", ranks.keys()}, {"requests", trace.requests()}, {"B", options.B}};
  for (const Figure& figure : sequence_bounds(ranks, options)) figures.push_back(figure);
  if (options.optimum) {
    const std::vector<std::uint64_t> searches = ranks.all();
    figures.push_back({"optimum_bst", bounds::offline_optimum(ranks.keys(), 2, searches)});
    figures.push_back(
        {"optimum_b_tree", bounds::offline_optimum(ranks.keys(), options.B, searches)});
  }
  return figures;
}

}  // namespace belga
