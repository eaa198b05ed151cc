#include <memory>

#include "belga/bounds.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output.hpp"
#include "cli/trace_source.hpp"

namespace belga::cli {
namespace {

struct BoundsArguments {
  TraceSource source;
  BoundsOptions options;
  bool json = false;
};

Exit run_bounds(BoundsArguments arguments) {
  bounds_of(trace::Trace::of_gets({}), arguments.options);  // Refuses a bad B before a long read.
  Progress progress("request");
  arguments.options.progress = progress.hook();
  print_figures(bounds_of(arguments.source.read(), arguments.options), arguments.json);
  return Exit::success;
}

}  // namespace

void add_bounds(Command& program) {
  const auto arguments = std::make_shared<BoundsArguments>();
  Command command = program.subcommand("bounds", "Compute the bounds on the cost of a trace");
  command.count("--keys", arguments->source.options.keys,
                "The keys are 1..N; default: the trace's distinct keys");
  command.count("-B", arguments->options.B, "Most children per node; default 32");
  command.flag("--no-funnel", "Leave out the funnel bound, the slowest",
               [arguments] { arguments->options.funnel = false; });
  command.flag("--optimum", arguments->options.optimum,
               "Add the exact offline optimum, for a trace of a few keys and requests");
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
