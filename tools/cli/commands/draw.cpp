#include <memory>

#include "belga/draw.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output.hpp"
#include "cli/trace_source.hpp"
#include "cli/tuning_options.hpp"

namespace belga::cli {
namespace {

struct DrawArguments {
  TraceSource source;
  std::string tree = "belga";
  lab::Options options;
  bool steps = false;
};

Exit run_draw(DrawArguments a) {
  a.options.seed = a.source.how.seed;
  lab::validate(a.tree, a.options);
  print((a.steps ? draw_last_search : draw_tree)(a.tree, a.options, a.source.read()));
  return Exit::success;
}

}  // namespace

void add_draw(Command& program) {
  const auto arguments = std::make_shared<DrawArguments>();
  Command command =
      program.subcommand("draw", "Draw a small tree in Graphviz, or one search as a web page");
  command.text("--tree", "NAME", arguments->tree, "Any tree that replay knows; default belga");
  command.count("-B", arguments->options.B, "Most children per node; default 32");
  command.count("--keys", arguments->source.options.keys,
                "The keys are 1..N; default: those of the trace");
  command.flag("--steps", arguments->steps,
               "Write a web page that steps through the last search, operation by operation");
  add_tuning_options(command, arguments->options);
  arguments->source.add_options(command);
  command.footer(
      "Examples:\n  belga gen uniform --keys 31 --requests 20 | belga draw - --keys 31 -B 4 |\n"
      "    dot -Tsvg > tree.svg\n"
      "  printf '%s\\n' 9 27 | belga draw - --keys 31 -B 4 --steps > search.html");
  command.on_run([arguments] { return run_draw(*arguments); });
}

}  // namespace belga::cli
