#include <memory>

#include "bounds/interleave.hpp"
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
  bool json = false;
};

Exit run_bounds(const BoundsArguments& arguments) {
  if (arguments.B < 2) refuse("B must be at least 2");
  const trace::Trace trace = arguments.source.read();
  const trace::Ranks ranks(trace);
  bounds::Interleave interleave(ranks.keys());
  bounds::WorkingSet working_set(ranks.keys());
  {
    Progress progress("bounds", trace.requests(), "request");
    std::uint64_t done = 0;
    ranks.play([&](std::span<const std::uint64_t> keys) {
      for (const std::uint64_t key : keys) interleave.search(key);
      for (const std::uint64_t key : keys) working_set.search(key);
      progress.show(done += keys.size());
    });
  }
  print_figures({{"keys", ranks.keys()},
                 {"requests", trace.requests()},
                 {"B", arguments.B},
                 {"interleave", interleave.value()},
                 {"working_set", working_set.value()}},
                arguments.json);
  return Exit::success;
}

}  // namespace

void add_bounds(Command& program) {
  const auto arguments = std::make_shared<BoundsArguments>();
  Command command = program.subcommand("bounds", "Compute the bounds on the cost of a trace");
  command.count("--keys", arguments->source.options.keys,
                "The keys are 1..N; default: the trace's distinct keys");
  command.count("-B", arguments->B, "Most children per node; default 32");
  command.flag("--json", arguments->json, "Print one JSON object");
  arguments->source.add_options(command);
  command.on_run([arguments] { return run_bounds(*arguments); });
}

}  // namespace belga::cli
