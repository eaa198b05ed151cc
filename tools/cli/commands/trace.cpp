#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/output.hpp"
#include "cli/trace_source.hpp"

namespace belga::cli {
namespace {

struct TraceArguments {
  TraceSource source;
  bool json = false;
  bool with_load = false;
};

Exit run_trace_info(const TraceArguments& arguments) {
  Progress progress("request");
  print_figures(arguments.source.read().describe(progress.hook()), arguments.json);
  return Exit::success;
}

Exit run_trace_convert(const TraceArguments& arguments) {
  const trace::Trace trace = arguments.source.read();
  if (const std::uint64_t loaded = trace.count(trace::Op::load);
      loaded != 0 && !arguments.with_load)
    tell("the load of " + count_of(loaded, "record") + " is left out; see --with-load");
  trace.convert(print, arguments.with_load, warn);
  return Exit::success;
}

}  // namespace

void add_trace(Command& program) {
  const auto arguments = std::make_shared<TraceArguments>();
  Command command = program.subcommand("trace", "Describe or convert a trace");

  Command info = command.subcommand("info", "Count a trace's requests, keys, skew and locality");
  info.flag("--json", arguments->json, "Print one JSON object");
  arguments->source.add_options(info);
  info.on_run([arguments] { return run_trace_info(*arguments); });

  Command convert =
      command.subcommand("convert", "Write a trace to standard output in the native format");
  convert.flag("--with-load", arguments->with_load, "Start with a YCSB workload's load, as puts");
  convert.flag("--trace-sizes", arguments->source.how.sizes,
               "Keep the value sizes that the trace gives");
  arguments->source.add_options(convert);
  convert.on_run([arguments] { return run_trace_convert(*arguments); });
}

}  // namespace belga::cli
