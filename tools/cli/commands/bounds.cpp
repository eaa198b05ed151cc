#include <cmath>
#include <memory>

#include "bounds/funnel.hpp"
#include "bounds/interleave.hpp"
#include "bounds/optimum.hpp"
#include "bounds/working_set.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output.hpp"
#include "cli/trace_source.hpp"
#include "trace/key_table.hpp"

namespace belga::cli {
namespace {

struct BoundsArguments {
  TraceSource source;
  std::uint64_t B = 32;
  bool skip_funnel = false;
  bool optimum = false;
  bool json = false;
};

Figures sequence_bounds(const trace::Ranks& ranks, const BoundsArguments& arguments) {
  bounds::Interleave interleave(ranks.keys());
  bounds::WorkingSet working_set(ranks.keys());
  bounds::Funnel funnel(arguments.skip_funnel ? 0 : ranks.keys());
  Progress progress("bounds", ranks.trace().requests(), "request");
  std::uint64_t done = 0;
  ranks.play([&](std::span<const std::uint64_t> keys) {
    for (const std::uint64_t key : keys) interleave.search(key);
    for (const std::uint64_t key : keys) working_set.search(key);
    for (const std::uint64_t key : keys) funnel.search(key);
    progress.show(done += keys.size());
  });

  Figures figures;
  const auto add = [&](const std::string& name, auto value) {
    figures.push_back({name, value});
    figures.push_back({name + "_over_log_B", value / std::log2(arguments.B)});
  };
  add("interleave", interleave.value());
  if (!arguments.skip_funnel) add("funnel", funnel.value());
  add("working_set", working_set.value());
  return figures;
}

Exit run_bounds(const BoundsArguments& arguments) {
  if (arguments.B < 2) refuse("B must be at least 2");
  const trace::Trace trace = arguments.source.read();
  const trace::Ranks ranks(trace);
  if (arguments.optimum) bounds::require_tiny(ranks.keys(), trace.requests());
  Figures figures{{"keys", ranks.keys()}, {"requests", trace.requests()}, {"B", arguments.B}};
  for (const Figure& figure : sequence_bounds(ranks, arguments)) figures.push_back(figure);
  if (arguments.optimum) {
    const std::vector<std::uint64_t> searches = ranks.all();
    figures.push_back({"optimum_bst", bounds::offline_optimum(ranks.keys(), 2, searches)});
    figures.push_back(
        {"optimum_b_tree", bounds::offline_optimum(ranks.keys(), arguments.B, searches)});
  }
  print_figures(figures, arguments.json);
  return Exit::success;
}

}  // namespace

void add_bounds(Command& program) {
  const auto arguments = std::make_shared<BoundsArguments>();
  Command command = program.subcommand("bounds", "Compute the bounds on the cost of a trace");
  command.count("--keys", arguments->source.options.keys,
                "The keys are 1..N; default: the trace's distinct keys");
  command.count("-B", arguments->B, "Most children per node; default 32");
  command.flag("--no-funnel", arguments->skip_funnel, "Leave out the funnel bound, the slowest");
  command.flag("--optimum", arguments->optimum,
               "Add the exact offline optimum, for up to " +
                   std::to_string(bounds::max_optimum_keys) + " keys and " +
                   std::to_string(bounds::max_optimum_searches) + " requests");
  command.flag("--json", arguments->json, "Print one JSON object");
  arguments->source.add_options(command);
  command.footer(
      "Up to constant factors, interleave and funnel bound every BST from below, and over log B "
      "every\n"
      "B-tree. The working-set bound over log B does so only for B-trees that split and join but "
      "never rotate.");
  command.on_run([arguments] { return run_bounds(*arguments); });
}

}  // namespace belga::cli
