#include <memory>

#include "belga/lab.hpp"
#include "cli/commands/commands.hpp"
#include "cli/draw/graphviz.hpp"
#include "cli/draw/steps.hpp"
#include "cli/output.hpp"
#include "cli/trace_source.hpp"
#include "cli/tuning_options.hpp"
#include "lab/access.hpp"
#include "trace/key_table.hpp"
#include "trace/text.hpp"
#include "trees/offline.hpp"

namespace belga::cli {
namespace {

constexpr std::uint64_t max_drawn_keys = 1023;
constexpr std::uint64_t max_stepped_keys = 255;  // The page holds the tree once for each step.

struct DrawArguments {
  TraceSource source;
  std::string tree = "belga";
  std::uint64_t B = 32;
  Tuning tuning;
  bool steps = false;
};

// The keys as the trace spells them, by rank.
std::vector<std::string> key_names(const trace::Ranks& ranks) {
  std::vector<std::string> names(ranks.keys() + 1);
  for (std::uint64_t rank = 1; rank <= ranks.keys(); ++rank) {
    std::uint64_t number = rank;
    if (const auto& table = ranks.table()) {
      names[rank] = table->in_order()[rank - 1]->bytes;
      if (!ranks.trace().numeric()) continue;
      for (const unsigned char byte : names[rank]) number = number << 8 | byte;
    }
    names[rank] = std::to_string(number);
  }
  return names;
}

Exit run_draw(const DrawArguments& arguments) {
  lab::Options options{.B = arguments.B,
                       .frames = 2 * max_drawn_keys,
                       .device = lab::Device::memory,
                       .seed = arguments.source.how.seed};
  apply_tuning(arguments.tuning, options);
  lab::validate(arguments.tree, options);
  const trace::Trace trace = arguments.source.read();
  const trace::Ranks ranks(trace);
  const std::uint64_t most_keys = arguments.steps ? max_stepped_keys : max_drawn_keys;
  if (ranks.keys() > most_keys) {
    throw Error(ErrorCode::limit_exceeded,
                (arguments.steps ? "--steps" : "a drawing") +
                    (" is limited to " + trace::count_of(most_keys, "key")) + ", not " +
                    trace::with_commas(ranks.keys()));
  }
  if (arguments.steps && trace.requests() == 0) {
    refuse("--steps shows the last request, and the trace has none");
  }
  std::vector<lab::Key> future;
  if (lab::tree_info(arguments.tree).offline) {
    trees::require_future_fits(arguments.tree, trace.requests());
    future = ranks.all();
  }
  options.keys = ranks.keys();
  options.future = future;

  lab::Tree tree(arguments.tree, options);
  // A wide tree's paths are not those of the binary reference tree, and each is a node anyway.
  std::optional<ReferencePaths> reference;
  if (!tree.options().fanout &&
      (!arguments.steps || lab::tree_info(arguments.tree).switches_paths)) {
    reference.emplace(options.keys);
  }
  const std::uint64_t earlier = trace.requests() - (arguments.steps ? 1 : 0);
  const std::string title = arguments.tree + ", B = " + std::to_string(tree.options().B) +
                            ", after " + trace::count_of(earlier, "request");
  std::uint64_t done = 0;
  lab::Key last = 0;
  ranks.play([&](std::span<const std::uint64_t> keys) {
    for (const std::uint64_t key : keys) {
      last = key;
      if (done++ == earlier) return;
      tree.search(key);
      if (reference) reference->search(key);
    }
  });
  print(arguments.steps
            ? draw_steps(title, tree, last, reference, key_names(ranks))
            : draw_trees(title, lab::Access::structure(tree), reference, key_names(ranks)));
  return Exit::success;
}

}  // namespace

void add_draw(Command& program) {
  const auto arguments = std::make_shared<DrawArguments>();
  Command command =
      program.subcommand("draw", "Draw a small tree in Graphviz, or one search as a web page");
  command.text("--tree", "NAME", arguments->tree, "Any tree that replay knows; default belga");
  command.count("-B", arguments->B, "Most children per node; default 32");
  command.count("--keys", arguments->source.options.keys,
                "The keys are 1..N, at most " + std::to_string(max_drawn_keys) +
                    "; default: those of the trace");
  command.flag("--steps", arguments->steps,
               "Write a web page that steps through the last search, operation by operation");
  add_tuning_options(command, arguments->tuning);
  arguments->source.add_options(command);
  command.footer(
      "Examples:\n  belga gen uniform --keys 31 --requests 20 | belga draw - --keys 31 -B 4 |\n"
      "    dot -Tsvg > tree.svg\n"
      "  printf '%s\\n' 9 27 | belga draw - --keys 31 -B 4 --steps > search.html");
  command.on_run([arguments] { return run_draw(*arguments); });
}

}  // namespace belga::cli
